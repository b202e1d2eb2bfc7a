"""Reading the files that users write, however their editor saved them, and writing safely."""

import codecs
import json
import os
import secrets
import tomllib
import typing
import warnings
from pathlib import Path
from typing import Annotated, Any, TypeVar

import pydantic

from problems.errors import InputError
from problems.inputs.names import unknown
from problems.inputs.sizes import MAX_FILE_BYTES
from problems.inputs.toml_slips import likely_cause, slip_before_parsing

StrPath = str | os.PathLike[str]


def _int_if_whole(value: object) -> object:
    return int(value) if isinstance(value, float) and value.is_integer() else value


Whole = Annotated[int, pydantic.Strict(), pydantic.BeforeValidator(_int_if_whole)]


class FileModel(pydantic.BaseModel):
    """A table in a user's file. A misspelt key is an error, never ignored."""

    model_config = pydantic.ConfigDict(extra="forbid", frozen=True, defer_build=True)


Model = TypeVar("Model", bound=pydantic.BaseModel)


def read_toml(path: StrPath) -> dict[str, Any]:
    text = read_text(path)
    if slip := slip_before_parsing(text):
        raise InputError(f"{path}: {slip}")
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not valid TOML: {error}.{likely_cause(text, error)}") from None


def read_json(path: StrPath) -> Any:
    text = read_text(path)
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not valid JSON: {error}.{likely_cause(text, error)}") from None


def read_text(path: StrPath) -> str:
    """The file's text, with Unix line ends."""
    try:
        with Path(path).open("rb") as file:
            content = file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"Cannot read {Path(path).absolute()}: {error.strerror}.") from None
    if len(content) > MAX_FILE_BYTES:
        raise InputError(f"{path} is larger than the limit of {MAX_FILE_BYTES // 2**20} MiB.")
    try:
        text = decode(content)
    except UnicodeError:
        raise InputError(f"{path} is not text in a known encoding. Save it as UTF-8.") from None
    if text.encode("cp1252", "replace") == content.removeprefix(codecs.BOM_UTF8):
        _warn_of_guess(path, text)
    return text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").rstrip("\x1a")


def decode(content: bytes, errors: str = "strict") -> str:
    """UTF-8, -16 or -32, with or without a byte-order mark; failing that, Windows-1252."""
    # JSON's detection suits any text that starts with ASCII characters or a mark.
    encoding = json.detect_encoding(content)
    if encoding.startswith("utf-8"):
        try:
            return content.decode("utf-8-sig")
        except UnicodeDecodeError:
            return content.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors)
    return content.decode(encoding, errors)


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


def _warn_of_guess(path: StrPath, text: str) -> None:
    for number, line in enumerate(text.splitlines(), 1):
        if not line.isascii() and not line.lstrip().startswith("#"):
            warnings.warn(
                f"{path} is not UTF-8, and is read as Windows-1252. If line {number} should not "
                f"read {line.strip()!r:.80}, save the file as UTF-8.",
                stacklevel=2,
            )
            return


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
