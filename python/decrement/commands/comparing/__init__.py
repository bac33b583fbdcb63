"""What differs between two warehouses, which are attached to one connection."""
