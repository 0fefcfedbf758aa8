"""Finds the hand-ins in a folder or a ZIP file. Archives are read in memory, and never unpacked onto the disk."""

import io
import re
import zipfile
from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime
from functools import partial
from pathlib import Path, PurePosixPath

from prpsp.model.errors import InputError

MOST_FILE_BYTES = 100 << 20
MOST_UNPACKED_BYTES = 2 << 30  # of all archives together
DEEPEST_ARCHIVE = 3
EMPTY = "This folder is empty."
# What Moodle and Canvas put before each student's files. `id` is the number by which their exports know the student.
MOODLE_PREFIX = re.compile(r"(?P<name>[^/]+?)_(?P<id>\d+)_assignsubmission_[a-z]+(_?/|_|$)")
CANVAS_PREFIX = re.compile(r"(?P<name>[^/_]+)_(?:LATE_|late_)?(?P<id>\d+)_(?P<upload>\d{3,})_")


@dataclass
class File:
    """A file or an empty folder that was handed in. Its name is its path within the download, through any archives."""

    name: PurePosixPath
    modified: float = 0
    size: int = 0
    opener: Callable[[], bytes] = bytes
    refusal: str = ""  # why it cannot be read

    def read(self) -> bytes:
        """Return the content, or raise an InputError that says why not."""
        if self.refusal:
            raise InputError(self.refusal)
        if self.size > MOST_FILE_BYTES:
            raise InputError(f"The file has {self.size:,} bytes, and the limit is {MOST_FILE_BYTES:,}.")
        try:
            return self.opener()
        except Exception as error:  # a damaged or locked archive fails in any number of ways
            raise InputError(f"The file cannot be read: {error}") from None

    @property
    def prefix(self) -> re.Match[str] | None:
        """The part of the name by which Moodle or Canvas says whose file this is, if there is one."""
        return MOODLE_PREFIX.search(str(self.name)) or CANVAS_PREFIX.search(str(self.name))

    @property
    def own_name(self) -> PurePosixPath:
        """The name with an LMS's prefix turned into a folder, which restores the name that the student gave."""
        if (found := self.prefix) is None:
            return self.name
        return PurePosixPath(found.string[: found.start()], f"LMS {found['id']}", found.string[found.end() :])


@dataclass
class HandIn:
    """A notebook with the files beside it that it may need, or something else that was handed in in its place."""

    file: File
    companions: dict[PurePosixPath, File] = field(default_factory=dict)  # by their paths from the notebook's folder

    @property
    def name(self) -> str:
        """The path within the download."""
        return str(self.file.name)

    @property
    def recency(self) -> tuple[int, float]:
        """A key that puts the latest hand-in last. Canvas numbers its uploads, and otherwise the file's time tells."""
        found = self.file.prefix
        return int(found.groupdict().get("upload", 0) if found else 0), self.file.modified

    def copy_companions(self, folder: Path) -> None:
        """Write the student's own modules and data into the folder in which the notebook will run."""
        for path, file in self.companions.items():
            with suppress(InputError, OSError):  # the cell that needs it will say so
                (folder / path).parent.mkdir(parents=True, exist_ok=True)
                (folder / path).write_bytes(file.read())


def find_hand_ins(source: Path, ignored: Collection[Path]) -> list[HandIn]:
    """Return a hand-in for each notebook, and one that cannot be read for whatever else might be somebody's work."""
    archives = Archives()
    if source.is_dir():
        files = [each for file in _files_on_disk(source, source, ignored) for each in archives.opened(file)]
    elif zipfile.is_zipfile(source):
        files = list(archives.members(source, PurePosixPath()))
    else:
        raise InputError("This is no ZIP file, or it is cut off." if source.exists() else "There is no such folder.")
    files.sort(key=lambda file: file.name)
    hand_ins = [HandIn(file) for file in files if _is_notebook(file)]
    if not hand_ins:
        raise InputError(" ".join(["There is no notebook in it.", *(file.refusal for file in files[:1])]).strip())
    notebooks = {id(each.file) for each in hand_ins}
    has_notebook = {folder for each in hand_ins for folder in each.file.own_name.parents}
    owners = {found["id"] for each in hand_ins if (found := each.file.prefix)}
    # Each other file belongs to the largest folder around it that has no notebook, or else stands alone.
    groups: dict[PurePosixPath, list[File]] = {}
    for file in (file for file in files if id(file) not in notebooks and file.own_name not in has_notebook):
        top = next(path for path in [file.own_name, *file.own_name.parents] if path.parent in has_notebook)
        groups.setdefault(top, []).append(file)
    needed = {top for each in hand_ins for top in _take_companions(each, groups)}
    for top, group in groups.items():
        if top not in needed and not ((found := group[0].prefix) and found["id"] in owners):
            hand_ins.append(_without_notebook(group))
    return sorted(hand_ins, key=lambda each: each.name)


def _take_companions(hand_in: HandIn, groups: dict[PurePosixPath, list[File]]) -> Iterator[PurePosixPath]:
    """Add to `hand_in.companions` the files and folders beside the notebook that it mentions, and all modules there.

    `groups` has the files under each such path. Yield the paths that the notebook mentions.
    """
    folder, text = hand_in.file.own_name.parent, ""
    with suppress(InputError):
        text = hand_in.file.read().decode(errors="replace")
    for top, group in groups.items():
        if top.parent != folder or top.stem == "prpsp":  # a copy of the package would hide the lecturer's
            continue
        # In the notebook's JSON, the quotes of a Python string are \" or '.
        is_named = re.search(rf"""(\\"|'|/|%run ){re.escape(top.name)}[\\"'/]""", text)
        if any(file.name.suffix == ".py" for file in group):
            module = re.escape(top.stem)
            is_named = is_named or re.search(rf"import (\w+, )*{module}\b|from {module}(\.\w+)* import", text)
        if is_named or top.suffix == ".py":
            hand_in.companions |= {file.own_name.relative_to(folder): file for file in group if not file.refusal}
        if is_named:
            yield top


def _without_notebook(group: list[File]) -> HandIn:
    """Return the hand-in for files that are no notebook, which says so when it is read."""
    file = next((file for file in group if file.refusal != EMPTY), group[0])
    return HandIn(File(file.name, file.modified, refusal=file.refusal or "This is no notebook, so it was not marked."))


def _is_notebook(file: File) -> bool:
    """Return whether a file is a notebook by its name, or by its content where a download has renamed it."""
    if file.name.suffix.lower() in (".json", ".txt", ""):
        with suppress(InputError):
            return b'"nbformat"' in (content := file.read()) and b'"cells"' in content
    return file.name.suffix.lower() == ".ipynb" and file.refusal != EMPTY


def _is_hidden(part: str) -> bool:
    """Return whether a name is one under which Jupyter, Python or macOS keep copies."""
    return (part.startswith(".") and part != "..") or part in ("__MACOSX", "__pycache__")


def _files_on_disk(root: Path, folder: Path, ignored: Collection[Path]) -> Iterator[File]:
    """Yield the files in and below a folder, and the folders that are empty."""
    for path in (path for path in folder.iterdir() if not _is_hidden(path.name) and path.resolve() not in ignored):
        name = PurePosixPath(path.relative_to(root).as_posix())
        if path.is_file():
            yield File(name, path.stat().st_mtime, path.stat().st_size, path.read_bytes)
        elif path.is_dir() and not path.is_symlink():
            yield from list(_files_on_disk(root, path, ignored)) or [File(name, refusal=EMPTY)]
        else:
            yield File(name, refusal="This is a link or a special file, so it was not followed.")


class Archives:
    """Reads ZIP files, also within each other, up to a limit on their unpacked size."""

    def __init__(self) -> None:
        self.bytes_left = MOST_UNPACKED_BYTES

    def opened(self, file: File, depth: int = 0) -> list[File]:
        """Return the members of a file that is an archive, and any other file as it is."""
        if file.name.suffix.lower() != ".zip" or file.refusal:
            return [file]
        try:
            if depth >= DEEPEST_ARCHIVE:
                raise InputError(f"It lies within {depth} other ZIP files, so it was not opened.")
            members = list(self.members(io.BytesIO(file.read()), file.name, depth))
        except InputError as error:
            return [File(file.name, file.modified, refusal=str(error))]
        return members or [File(file.name, file.modified, refusal=EMPTY)]

    def members(self, source: Path | io.BytesIO, place: PurePosixPath, depth: int = 0) -> Iterator[File]:
        """Yield the files and folders of an archive, with names that begin with `place` and cannot lead out of it."""
        try:
            archive = zipfile.ZipFile(source)
        except Exception as error:
            raise InputError(f"This ZIP file cannot be read: {error}") from None
        size = sum(member.file_size for member in archive.infolist())
        if size > self.bytes_left:
            raise InputError(f"It unpacks to {size:,} bytes, and the limit for all is {MOST_UNPACKED_BYTES:,}.")
        self.bytes_left -= size
        for member in archive.infolist():
            parts = [part for part in re.split(r"[/\\]", _member_name(member)) if part not in ("", ".")]
            if not parts or any(map(_is_hidden, parts)):
                continue
            name = place.joinpath(*(re.sub(r'^\.\.$|[<>:"|?*\x00-\x1f]', "_", part) for part in parts))
            file = File(name, 0, member.file_size, partial(_unpack, archive, member), EMPTY * member.is_dir())
            with suppress(ValueError):
                file.modified = datetime(*member.date_time).timestamp()
            yield from self.opened(file, depth + 1)


def _member_name(member: zipfile.ZipInfo) -> str:
    """Return a member's name. macOS writes it in UTF-8 without saying so, and Python then reads it as code page 437."""
    with suppress(UnicodeError):
        return member.filename.encode("cp437").decode()
    return member.filename


def _unpack(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    """Return no more of a member than the size that it declares, which is what the limits have counted."""
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise ValueError("it has an unusual compression.")
    with archive.open(member) as file:
        return file.read(member.file_size)
