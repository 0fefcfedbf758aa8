"""The log of a search in pieces. Its sentences name the pieces, and its pictures show the user's own activities."""

from dataclasses import replace
from typing import Any

from prpsp.model.pieces import Pieces
from prpsp.model.project import Project
from prpsp.search.log import KernelLog
from prpsp.search.narrator import Bar, State


class PiecesLog(KernelLog):
    def __init__(self, project: Project, pieces: Pieces, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.project, self.pieces = project, pieces
        self.narrator.reported = len(project.names) - 1

    def state(self, position: int) -> State:
        state = super().state(position)
        _, owners, offsets = self.pieces
        firsts = [j for j, offset in enumerate(offsets) if not offset]

        def of_firsts(values: Any) -> Any:
            return values and tuple(values[j] for j in firsts)

        ghosts = (Bar(owners[j], start - offsets[j], mode) for j, start, mode in state.ghosts)
        return replace(
            state,
            starts=of_firsts(state.starts),
            modes=of_firsts(state.modes),
            allowed=of_firsts(state.allowed),
            scheduled=state.scheduled and frozenset(owners[j] for j in state.scheduled),
            removed={owners[j]: times for j, times in state.removed.items() if not offsets[j]},
            focus=frozenset(owners[j] for j in state.focus),
            ghosts=tuple(dict.fromkeys(ghosts)),
            facts={**state.facts, "name[2-3]": "the piece of an activity in its own periods 2 to 3"},
        )

    def named(self, position: int) -> list[int]:
        return list(dict.fromkeys(self.pieces.owners[j] for j in super().named(position)))
