"""The process in which `decrement build` runs dbt. It prints dbt's events as lines of JSON."""

import sys
from contextlib import suppress
from importlib.util import cache_from_source
from pathlib import Path

from dbt.cli.main import dbtRunner
from dbt.contracts.graph.manifest import Manifest
from dbt.parser.manifest import extended_mashumaro_encoder, extended_mashumuro_decoder
from dbt_common.events.base_types import EventMsg
from dbt_common.events.functions import msg_to_json

from decrement.building.cache.checksums import drop_all_but, is_intact, store
from decrement.building.cache.input_hashes import has_local_models, product_state

# Beside the bytecode: like it, this is made from the source alone, and serves every warehouse.
_KEPT = Path(cache_from_source(__file__)).with_name("manifests")


def main(command: str, *options: str) -> int:
    """`command` has the words that `dbt parse` would not take, and `options` has the rest."""
    # dbt's own logger would format every statement's events before it dropped them.
    runner, quiet = dbtRunner(callbacks=[_print_event]), [*options, "--log-level", "none"]
    if not has_local_models():
        stem = _KEPT / product_state()
        runner.manifest = _kept_manifest(stem)
        if runner.manifest is None:
            parsed = runner.invoke(["parse", "--no-write-json", *quiet]).result
            if not isinstance(parsed, Manifest):
                return 1
            runner.manifest = parsed
            _keep_manifest(stem, parsed)
    return int(not runner.invoke([*command.split(), *quiet]).success)


def _print_event(event: EventMsg) -> None:
    if event.info.level != "debug":
        # In one write, so that no other thread's line comes within it.
        sys.stdout.write(f"{msg_to_json(event)}\n")
        sys.stdout.flush()


def _kept_manifest(stem: Path) -> Manifest | None:
    """The project as dbt last parsed it. Its own partial parse is lost with each new warehouse."""
    # Another build may be writing it.
    with suppress(OSError, ValueError):
        if is_intact(stem, [".msgpack"]):
            packed = stem.with_suffix(".msgpack").read_bytes()
            manifest = Manifest.from_msgpack(packed, decoder=extended_mashumuro_decoder)
            manifest.build_flat_graph()  # type: ignore[no-untyped-call]
            return manifest
    return None


def _keep_manifest(stem: Path, manifest: Manifest) -> None:
    """Not if it rests on a variable of the environment, nor if the installation is read-only."""
    if not manifest.env_vars:
        with suppress(OSError):
            _KEPT.mkdir(parents=True, exist_ok=True)
            store(stem, {".msgpack": manifest.to_msgpack(extended_mashumaro_encoder)})
            drop_all_but(_KEPT, [stem])
