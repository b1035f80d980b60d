"""A study that is quick to search and to fit. One region's name looks like markup."""

ODD_NAME = "<img src=x>South"
REGIONS = f"""region,age,susceptible,infectious
North,0-64,80000,90
North,65+,20000,10
{ODD_NAME},0-64,45000,20
{ODD_NAME},65+,15000,5
"""
SCENARIO = """# Our own remarks.
start = 2027-01-04
days = 84
period_days = 28
regions = "regions.csv"

[ages]
groups = ["0-64", "65+"]
contacts = [[9, 1], [4, 3]]

[disease]
r0 = 1.5  # from the first wave
recovery_rate = 0.2
fatality = [0.002, 0.04]

[variants.wild]

[vaccines.shot]
infection_protection = 0.8
doses_per_day = 600

[programme]
uptake = 0.8

[strategies]
"<b>old</b>" = [["65+"]]
"""


def write_study(folder):
    folder.mkdir(parents=True)
    (folder / "regions.csv").write_text(REGIONS)
    (folder / "small.toml").write_text(SCENARIO)
    return folder / "small.toml"


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}
