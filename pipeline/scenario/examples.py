"""The bundled scenarios: finding one by name, and its files."""

from pathlib import Path

from pipeline.runtime.errors import InputError
from pipeline.runtime.messages import listing, not_one_of, suggestion

BUNDLED = Path(__file__).parent / "bundled"


def bundled() -> dict[str, Path]:
    """Each bundled scenario's TOML file. One that has tables has a folder of its own."""
    files = [*BUNDLED.glob("*.toml"), *BUNDLED.glob("*/*.toml")]
    return dict(sorted((file.stem, file) for file in files))


def locate(source: str | Path) -> Path:
    """The TOML file that a bundled name or a path stands for."""
    path, known = Path(source), bundled()
    try:
        if str(source) in known and not path.is_file():
            return known[str(source)]
        if path.is_dir():
            inside = listing(str(file) for file in sorted(path.glob("*.toml")))
            raise InputError(f"{source} is a folder; name a scenario file. {inside}".strip())
        if path.exists():
            return path
        nearby = [*known, *(str(file) for file in path.parent.glob("*.toml"))]
    except OSError as error:
        raise InputError(f"Cannot read {source}: {error.strerror}.") from error
    raise InputError(
        f"{source} is neither a file nor a bundled scenario ({listing(known)})."
        + suggestion(str(source), nearby)
    )


def bundled_files(name: str) -> dict[str, bytes]:
    """A bundled scenario's files by name, the TOML file first."""
    if name not in (known := bundled()):
        raise InputError(f"The scenario {not_one_of(name, list(known))}")
    main = known[name]
    files = [main] if main.parent == BUNDLED else [main, *sorted(main.parent.iterdir())]
    return {file.name: file.read_bytes() for file in files}
