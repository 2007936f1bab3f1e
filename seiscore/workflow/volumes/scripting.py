"""A project's volumes as a script sees them."""

from __future__ import annotations

from os import PathLike
from pathlib import Path
from typing import Any

from seiscore.io.layout import layout_of
from seiscore.survey.arrays import Sliceable
from seiscore.survey.geometry import Axis
from seiscore.workflow.items.scripting import Scripting, warn
from seiscore.workflow.volumes.subject import Volumes


class VolumeScripting(Scripting):
    def volume(self, name: str) -> Sliceable:
        """A volume that is read as it is indexed: `[12]` for one inline, `[...]` for the whole array.

        Parameters
        ----------
        name : str
            One of `items`.

        Returns
        -------
        array-like, (inline, crossline, sample or age)
            Indexed like an array.
        """
        return self._item(name, "volume").read()

    def add_volume(self, name: str, path: str | PathLike[str], *, interpret: bool = False, **layout: Any) -> None:
        """Copy a SEG-Y or .npy file on the survey's grid into the project. With `interpret`, work on it from now on.

        `layout` is as for `import_survey`. A file that covers only part of the survey gives a warning.

        Parameters
        ----------
        name : str
            What the project calls it.
        path : path-like
            The file.
        interpret : bool, optional
            Make it the volume that the stages and picking work on.
        **layout
            The options of `seiscore import`, such as `inline_byte=9`.
        """
        warn(self._items[Volumes].add(Path(path), name, layout=layout_of(layout), interpret=interpret))

    def remove_volume(self, name: str) -> None:
        """Take an added volume out of the project."""
        self._items[Volumes].remove(name)

    def ages(self) -> Axis:
        """The third axis of the Wheeler volume, in the units of RGT."""
        return self._items[Volumes].ages()
