"""Finds the files that make up each ALF object.

A name is ``_namespace_object.attribute.part.suffix``, where the namespace and the part may be
missing. A folder named as in ``#2024-05-06#`` holds revisions of the files beside it.
"""

import re
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

from ..._input.messages import listing
from .._files import FileError, visible

REVISION = re.compile(r"#.+#")
TEXT_SUFFIXES = (".csv", ".tsv")

_NAME = re.compile(
    r"(?P<namespace>_[a-zA-Z0-9]+_|)(?P<object>\w+)\.(?P<attribute>\w+)(?P<extra>(?:\.[\w-]+)*)"
    r"\.(npy|pqt|csv|tsv)"
)
_UUID = re.compile(r"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}")


class File(NamedTuple):
    """One attribute of an object, or a part of it."""

    path: Path
    namespace: str
    object: str
    attribute: str
    part: tuple[str, ...]  # Without the id that an archive adds to tell versions apart.

    @property
    def revision(self) -> str:
        """The name of its revision's folder, or "", which sorts before all."""
        return self.path.parent.name if REVISION.fullmatch(self.path.parent.name) else ""


#: The files of each attribute of one object.
Attributes = dict[str, list[File]]


def parse(path: Path) -> File | None:
    """What a file's name says, if it is an ALF name."""
    if not (name := _NAME.fullmatch(path.name)) or not visible(path):
        return None
    part = tuple(each for each in name["extra"].split(".")[1:] if not _UUID.fullmatch(each))
    return File(path, name["namespace"], name["object"], name["attribute"], part)


def find_objects(folder: Path, until: str | None = None) -> dict[str, Attributes]:
    """The latest revision of each file, or the latest up to a given one."""
    revisions = sorted(each for each in folder.glob("#*#") if each.is_dir())
    objects: dict[str, Attributes] = defaultdict(dict)
    for place in (folder, *(each for each in revisions if until is None or each.name <= until)):
        found = defaultdict(list)
        for file in filter(None, map(parse, sorted(place.iterdir()))):
            found[file.object, file.attribute].append(file)
        for (name, attribute), files in found.items():
            # Text beside an array is an export of it.
            files = [each for each in files if each.path.suffix not in TEXT_SUFFIXES] or files
            objects[name][attribute] = _revised(objects[name].get(attribute, []), files)
    return dict(objects)


def _revised(old: list[File], new: list[File]) -> list[File]:
    """A revision replaces single parts, or else the whole; but nothing of another namespace."""
    parts, namespaces = {each.part for each in new}, {each.namespace for each in new}
    if not parts <= {each.part for each in old}:
        parts = {each.part for each in old}
    return [
        each for each in old if each.part not in parts or each.namespace not in namespaces
    ] + new


def in_order(files: list[File]) -> list[Path]:
    """The parts of one attribute, in the order in which ALF joins them."""
    parts = {each.part for each in files if each.part}
    kinds = {(each.namespace, each.path.suffix) for each in files}
    if len(files) > 1 and (len(parts) < len(files) or len(kinds) > 1):
        names = listing(each.path.name for each in files)
        raise FileError(f"has {names} for the same attribute. Keep one.", files[0].path.parent)
    return [each.path for each in sorted(files, key=lambda each: each.part)]
