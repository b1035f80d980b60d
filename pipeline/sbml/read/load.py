"""Loading someone's SBML into libSBML, safely."""

import re
from collections import Counter
from typing import Any
from xml.parsers import expat

import libsbml

from pipeline.runtime.errors import InputError, raise_problems
from pipeline.sbml.read.safe_xml import scan

MAX_SUBMODELS = 1_000
MAX_FLAT_ELEMENTS = 200_000
MAX_SHOWN = 10

# Faults in notes and annotations, and unknown packages that leave the mathematics alone.
_HARMLESS = {*range(10401, 10405), *range(10801, 10806), libsbml.UnrequiredPackagePresent}
_DRAWINGS = ("layout", "render", "groups")
# Matches an element's namespace and name, as in "http://.../layout/version1 listOfLayouts".
_BESIDE_THE_MODEL = re.compile(r" annotation$|/(layout|render|groups)/|/bcb/sbml/")
_ROOT = re.compile(r"<([\w.-]+:)?sbml\s[^>]*>")
_NOT_REQUIRED = re.compile(r"""(?<=\s)[\w.-]+:required\s*=\s*["']\s*(false|0)\s*["']""")


def load_document(label: str, text: str) -> Any:
    """Keep the document for as long as its parts are in use: libSBML frees them with it."""
    outline = _Outline(label)
    scan(label, text, outline.visit)
    if outline.level == "2":
        text = _without_idle_flags(text)
    document = libsbml.readSBMLFromString(text)
    if _errors(document):
        # No fault in an annotation or a drawing changes the model, and tools leave many.
        raise_some(label, _errors(libsbml.readSBMLFromString(_mathematics_alone(text))))
        document.getErrorLog().clearLog()
    if document.getModel() is None:
        raise InputError(f"{label} holds no model.")
    if document.getModel().getPlugin("comp") is not None:
        _flatten(label, document)
    return document


def has_submodels(text: str) -> bool:
    return "listOfSubmodels" in text


def _mathematics_alone(text: str) -> str:
    """Without annotations and drawings. Every line keeps its number."""
    content, parser = text.encode(), expat.ParserCreate(namespace_separator=" ")
    kept: list[bytes] = []
    depth = copied = 0  # how far the parser is inside what is cut; the bytes dealt with
    cutting = False

    def cut_from_here(cut: bool) -> None:
        nonlocal copied, cutting
        piece = content[copied : parser.CurrentByteIndex]
        kept.append(b"\n" * piece.count(b"\n") if cutting else piece)
        copied, cutting = parser.CurrentByteIndex, cut

    def start(name: str, _: object) -> None:
        nonlocal depth
        if not depth:
            cut_from_here(bool(_BESIDE_THE_MODEL.search(name)))
        if cutting:
            depth += 1

    def end(_: str) -> None:
        nonlocal depth
        if depth:
            depth -= 1
        else:
            cut_from_here(False)

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.Parse(content, True)
    return b"".join([*kept, content[copied:]]).decode()


def _without_idle_flags(text: str) -> str:
    """Tools copy a package's required="false" into Level 2, which has no such attribute."""
    return _ROOT.sub(lambda root: _NOT_REQUIRED.sub("", root[0]), text, count=1)


class _Outline:
    """Refuses what libSBML must not be given."""

    def __init__(self, label: str) -> None:
        self.label = label
        self.at_root = True
        self.level = ""

    def visit(self, element: str, attributes: dict[str, str]) -> None:
        if self.at_root:
            self.at_root = False
            self._check_root(element, attributes)
        elif element == "externalModelDefinition":
            id = next((v for key, v in attributes.items() if key.split(" ")[-1] == "id"), "")
            raise InputError(
                f"{self.label}: external model definition {id} (package comp) is not supported, "
                "as no other file or address is ever read. Flatten the model first."
            )

    def _check_root(self, element: str, attributes: dict[str, str]) -> None:
        if element == "COPASI":
            raise InputError(
                f"{self.label} is a COPASI file. In COPASI, choose File > Export SBML, and give "
                "that file."
            )
        if element != "sbml":
            raise InputError(f"{self.label} is not SBML: its root element is <{element}>.")
        self.level = level = attributes.get("level", "").strip()
        if level not in ("2", "3"):
            raise InputError(f"{self.label} has SBML level {level!r}; Levels 2 and 3 are read.")
        for key, value in attributes.items():
            namespace, _, name = key.rpartition(" ")
            package = namespace.split("/")[-2] if "/" in namespace else namespace
            if name == "required" and value.strip() in ("true", "1") and package != "comp":
                raise InputError(
                    f"{self.label} requires the SBML package {package}, which is not supported."
                )


def _errors(document: Any) -> list[str]:
    problems = []
    for index in range(document.getNumErrors()):
        error = document.getError(index)
        if (
            error.getSeverity() >= libsbml.LIBSBML_SEV_ERROR
            and error.getErrorId() not in _HARMLESS
            and error.getPackage() not in _DRAWINGS
        ):
            # The last line is about this file; those before it quote the standard.
            detail = (error.getMessage().strip().splitlines() or [""])[-1].strip()
            if detail.startswith("Reference:"):
                detail = ""
            problems.append(f"line {error.getLine()}: {error.getShortMessage()}. {detail}".strip())
    return problems


def raise_some(label: str, problems: list[str]) -> None:
    """Report the first few of a file's problems."""
    problems = list(dict.fromkeys(problems))
    if len(problems) > MAX_SHOWN:
        heading = f"{label} has {len(problems)} problems, the first being:"
        raise InputError("\n  ".join([heading, *problems[:MAX_SHOWN]]))
    raise_problems(label, problems)


def _flatten(label: str, document: Any) -> None:
    """Merge the submodels of package comp into one model, whose ids are `submodel__id`."""
    definitions = {d.getId(): d for d in document.getPlugin("comp").getListOfModelDefinitions()}
    sizes = {id: d.getListOfAllElements().getSize() for id, d in definitions.items()}
    pending, used = [document.getModel()], Counter[str]()
    while pending:
        for submodel in pending.pop().getPlugin("comp").getListOfSubmodels():
            id = submodel.getModelRef()
            if id not in definitions:
                raise InputError(f"{label}: submodel {submodel.getId()} names no model here.")
            used[id] += 1
            pending.append(definitions[id])
        size = sum(sizes[id] * count for id, count in used.items())
        if used.total() > MAX_SUBMODELS or size > MAX_FLAT_ELEMENTS:
            raise InputError(
                f"{label}: submodels contain themselves, or expand past {MAX_SUBMODELS:,} "
                f"copies or {MAX_FLAT_ELEMENTS:,} elements."
            )
    options = libsbml.ConversionProperties()
    options.addOption("flatten comp", True)
    options.addOption("performValidation", False)
    if document.convert(options) != libsbml.LIBSBML_OPERATION_SUCCESS:
        raise_some(label, _errors(document))
        raise InputError(f"{label}: its submodels (package comp) cannot be merged.")
