"""What an enumeration searches, before the limits and the text around it are added."""

from typing import TYPE_CHECKING, NamedTuple

from zlrs.geometry.normal_form import NormalForm
from zlrs.methods.reverse_search.task import Task

if TYPE_CHECKING:
    from zlrs.methods.reverse_search.planning.survey import Survey
    from zlrs.methods.volume.planning import Volume


class Search(NamedTuple):
    form: NormalForm
    task: Task | None
    before: bytes = b""  # lines that follow the linearities, ahead of any apex
    remarks: str = ""  # comment lines for after `end`
    volume: "Volume | None" = None
    numbered: bool = False
    survey: "Survey | None" = None  # if it has jobs left, they must be done before the task
