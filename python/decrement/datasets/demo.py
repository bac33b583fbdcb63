"""The first release's manual imports the demo from here."""

from decrement.demo import DemoTruth, demo_truth, write_demo

__all__ = ["DemoTruth", "demo_truth", "write_demo"]
