"""Reading the files that users write, however their editor saved them, and writing safely."""

import codecs
import json
import os
import re
import secrets
import tomllib
import typing
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, TypeVar

import pydantic

from problems.errors import InputError
from problems.names import unknown
from problems.sizes import MAX_FILE_BYTES

StrPath = str | os.PathLike[str]


def _int_if_whole(value: object) -> object:
    return int(value) if isinstance(value, float) and value.is_integer() else value


Whole = Annotated[int, pydantic.Strict(), pydantic.BeforeValidator(_int_if_whole)]


class FileModel(pydantic.BaseModel):
    """A table in a user's file. A misspelt key is an error, never ignored."""

    model_config = pydantic.ConfigDict(extra="forbid", frozen=True, defer_build=True)


Parsed = TypeVar("Parsed")
Model = TypeVar("Model", bound=pydantic.BaseModel)


def read_toml(path: StrPath) -> dict[str, Any]:
    return _parsed(path, "TOML", tomllib.loads)


def read_json(path: StrPath) -> Any:
    return _parsed(path, "JSON", lambda text: json.loads(text, object_pairs_hook=_without_repeats))


def _parsed(path: StrPath, language: str, parse: Callable[[str], Parsed]) -> Parsed:
    text = read_text(path)
    try:
        return parse(text)
    except (ValueError, RecursionError) as error:
        message = f"{path} is not valid {language}: {error}."
        if named := re.search(r"line (\d+)", str(error)):
            line = text.split("\n")[int(named[1]) - 1]
            message += f" The line reads {line.strip()!r:.100}."  # shows what is invisible
        raise InputError(message) from None


def read_text(path: StrPath) -> str:
    """The file's text, with Unix line ends."""
    try:
        with Path(path).open("rb") as file:
            content = file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        message = f"Cannot read {Path(path).absolute()}: {error.strerror}."
        if not str(path).isprintable():
            message += " In double quotes a backslash is an escape, so write the path with /."
        raise InputError(message) from None
    if len(content) > MAX_FILE_BYTES:
        raise InputError(f"{path} is larger than the limit of {MAX_FILE_BYTES // 2**20} MiB.")
    try:
        text = decode(content)
    except UnicodeError:
        raise InputError(f"{path} is not text in a known encoding. Save it as UTF-8.") from None
    return text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").rstrip("\x1a")


def decode(content: bytes, errors: str = "strict") -> str:
    content = content.removeprefix(codecs.BOM_UTF8)
    return content.decode(encoding_of(content), errors)


def encoding_of(start: bytes) -> str:
    """UTF-8, -16 or -32, with or without a byte-order mark, or else Windows-1252.

    A statistical detector will not do: charset-normalizer takes the output "1.5\\n" for UTF-16.
    """
    encoding = json.detect_encoding(start)
    try:
        codecs.getincrementaldecoder(encoding)().decode(start)
    except UnicodeError:
        return "cp1252"
    return encoding


def refuse_newer(document: object, newest: int, path: StrPath) -> None:
    """Checked first, since a later format may have keys that we would call misspelt."""
    version = document.get("format") if isinstance(document, dict) else None
    if isinstance(version, int | float) and version > newest:
        raise InputError(
            f"{path} has format {version}, and this release reads up to format {newest}. "
            "Upgrade robust-tuner."
        )


def validated(model: type[Model], data: object, path: StrPath) -> Model:
    """`data` as `model`, or an error that names the file and the key."""
    try:
        return model.model_validate(data)
    except pydantic.ValidationError as error:
        # A misspelt key also makes the right one go missing; the misspelling is the cause.
        fault = min(error.errors(), key=lambda found: found["type"] != "extra_forbidden")
    place = ".".join(map(str, fault["loc"]))
    if fault["type"] == "extra_forbidden":
        *table, key = fault["loc"]
        where = f"in {'.'.join(map(str, table))}: " if table else ""
        raise InputError(f"{path}: {where}{unknown(key, _keys_at(model, table), 'key')}")
    if fault["type"] == "missing":
        raise InputError(f"{path}: {place} is missing.")
    comma = " A decimal number takes a point, as in 0.1." if fault["type"] == "too_long" else ""
    reason = "Input should be a table of keys" if fault["type"] == "model_type" else fault["msg"]
    raise InputError(
        f"{path}: {place or 'the content'}: {reason}; found {fault['input']!r:.80}.{comma}"
    )


def write_atomically(path: StrPath, content: str | bytes) -> None:
    """Replace the file in one step, so that a full disk or a kill leaves the earlier one whole."""
    target = Path(path).resolve()
    data = content.encode() if isinstance(content, str) else content
    if target.exists() and not target.is_file():
        target.write_bytes(data)  # a device or a pipe must not be replaced
        return
    draft = target.with_name(f".{target.name}.{secrets.token_hex(4)}.tmp")
    try:
        with draft.open("wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def _keys_at(annotation: Any, location: list[int | str]) -> list[str]:
    """The keys that the table at `location` may have."""
    if isinstance(annotation, type) and issubclass(annotation, pydantic.BaseModel):
        fields = {field.alias or key: field for key, field in annotation.model_fields.items()}
        if not location:
            return list(fields)
        return _keys_at(fields[str(location[0])].annotation, location[1:])
    is_container = typing.get_origin(annotation) in (list, tuple, dict)
    inside = location[1:] if is_container else location
    return [key for part in typing.get_args(annotation) for key in _keys_at(part, inside)]


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    table: dict[str, Any] = {}
    for key, value in pairs:
        if key in table:
            raise ValueError(f"the key {key!r} stands twice")
        table[key] = value
    return table


def as_spreadsheet_text(cell: str) -> str:
    """A spreadsheet would run a text that begins like a formula."""
    return f"'{cell}" if cell.lstrip().startswith(("=", "+", "-", "@")) else cell
