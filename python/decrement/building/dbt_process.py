"""The process in which `decrement build` runs dbt. It prints dbt's events as lines of JSON."""

import sys
from contextlib import suppress
from pathlib import Path
from uuid import uuid4

from dbt.cli.main import dbtRunner
from dbt.contracts.graph.manifest import Manifest
from dbt.parser.manifest import extended_mashumaro_encoder, extended_mashumuro_decoder
from dbt_common.events.base_types import EventMsg
from dbt_common.events.functions import msg_to_json

from decrement.building.cache.input_hashes import has_local_models, product_state

# Beside the bytecode: like it, this is made from the source alone, and serves every warehouse.
_KEPT = Path(__file__).with_name("__pycache__") / "manifest.msgpack"


def main(command: str, *options: str) -> int:
    """`command` has the words that `dbt parse` would not take, and `options` has the rest."""
    # dbt's own logger would format every statement's events before it dropped them.
    runner, quiet = dbtRunner(callbacks=[_print_event]), [*options, "--log-level", "none"]
    arguments = command.split()
    if arguments[0] == "build" and not has_local_models():
        state = product_state()
        runner.manifest = _kept_manifest(state)
        if runner.manifest is None:
            parsed = runner.invoke(["parse", "--no-write-json", *quiet]).result
            if not isinstance(parsed, Manifest):
                return 1
            runner.manifest = parsed
            _keep_manifest(state, parsed)
    return int(not runner.invoke([*arguments, *quiet]).success)


def _print_event(event: EventMsg) -> None:
    if event.info.level != "debug":
        # In one write, so that no other thread's line comes within it.
        sys.stdout.write(f"{msg_to_json(event)}\n")
        sys.stdout.flush()


def _kept_manifest(state: str) -> Manifest | None:
    """The project as dbt last parsed it. Its own partial parse is lost with each new warehouse."""
    with suppress(OSError, ValueError), _KEPT.open("rb") as file:
        if file.read(len(state)) == state.encode():
            manifest = Manifest.from_msgpack(file.read(), decoder=extended_mashumuro_decoder)
            manifest.build_flat_graph()
            return manifest
    return None


def _keep_manifest(state: str, manifest: Manifest) -> None:
    if manifest.env_vars:
        return
    draft = _KEPT.with_suffix(f".{uuid4().hex}")
    with suppress(OSError):  # The installation may be read-only.
        try:
            _KEPT.parent.mkdir(exist_ok=True)
            draft.write_bytes(state.encode() + manifest.to_msgpack(extended_mashumaro_encoder))
            draft.replace(_KEPT)
        finally:
            draft.unlink(missing_ok=True)
