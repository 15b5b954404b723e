"""XML and zipped XML, read without expanding entities or following links."""

import io
import zipfile
import zlib
from collections.abc import Iterator
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException, ElementTree

from onboard.mission.caps import MAX_FILE_BYTES, MAX_NESTING, MAX_XML_TAGS, MEGABYTE
from onboard.mission.errors import ContentError, check_count
from onboard.mission.formats.documents import TOO_DEEP

ZIP_STARTS = (b"PK\x03\x04", b"PK\x05\x06")
"""Of an archive with members, and of an empty one."""
ZIP_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
"""All that KMZ allows. The others cannot be stopped part-way at a size."""


def parse_xml(text: str) -> Element:
    """The root, with every tag reduced to its name without a namespace."""
    check_count(text.count("<"), MAX_XML_TAGS, "XML tags")
    try:
        root: Element = ElementTree.fromstring(text.strip())
    except DefusedXmlException:
        raise ContentError("DOCTYPE", "XML entities are not expanded", "Remove the declaration") from None
    except (ParseError, ValueError) as error:
        fix = "Correct it there, or save the file again if it was cut short"
        raise ContentError("", f"this is not valid XML ({error})", fix) from None
    level = [root]
    for _ in range(MAX_NESTING):
        for element in level:
            element.tag = element.tag.rpartition("}")[2]
        level = [child for element in level for child in element]
    if level:
        raise ContentError(*TOO_DEEP)
    return root


def text_of(parent: Element, tag: str) -> str:
    """A child's text on one line; empty if there is none."""
    return " ".join(parent.findtext(tag, "").split())


def unzipped(data: bytes, suffix: str) -> Iterator[bytes]:
    """Each member with the suffix. Nothing is written to disk."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
        members = [
            member
            for member in archive.infolist()
            if member.filename.lower().endswith(suffix) and not member.filename.startswith("__MACOSX/")
        ]
        if not members:
            raise ContentError(
                "", f"the zip archive holds no {suffix} file", "Give a KMZ, or save a sheet as CSV"
            )
        if sum(member.file_size for member in members) > MAX_FILE_BYTES:
            cause = f"unzipped, it is larger than the limit of {MAX_FILE_BYTES // MEGABYTE} MB"
            raise ContentError("", cause, "Cut it down to the site")
        for member in members:
            if member.compress_type not in ZIP_METHODS:
                raise zipfile.BadZipFile("it is not compressed by deflate")
            with archive.open(member) as file:
                yield file.read(member.file_size + 1)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OverflowError) as error:
        raise ContentError("", f"the zip archive cannot be read ({error})", "Save it again") from None
