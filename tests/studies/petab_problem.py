"""A small PEtab problem, any of whose parts a test can replace."""

import numpy as np
import yaml

from tests.sbml.sketch import sketch

MODEL = """
    compartment c = 2
    species X = 1 in c concentration
    parameter k = 1
    parameter inflow = 0
    reaction arrive: -> X; inflow * c
    reaction decay: X -> ; k * X * c
"""
TIMES, COUNTS = np.array([1.0, 2, 3, 4]), np.array([6.3, 3.5, 2.4, 1.3])
ROWS = "".join(f"seen,a,{time},{count}\n" for time, count in zip(TIMES, COUNTS, strict=True))
TABLES = {
    "parameter": "parameterId,parameterScale,lowerBound,upperBound,nominalValue,estimate\n"
    "k,log10,0.01,10,0.3,1\nstart,lin,1,100,8,1\n",
    "condition": "conditionId,X\na,start\n",
    "observable": "observableId,observableFormula,observableTransformation,noiseFormula\n"
    "seen,X,log,0.1\n",
    "measurement": f"observableId,simulationConditionId,time,measurement\n{ROWS}",
}


def writer(tmp_path):
    def write(model=MODEL, files=None, separator="\t", encoding="utf-8", **tables):
        (tmp_path / "model.xml").write_text(sketch(model))
        for kind, text in (TABLES | tables).items():
            (tmp_path / f"{kind}.tsv").write_text(text.replace(",", separator), encoding)
        lists = {f"{kind}_files": [f"{kind}.tsv"] for kind in list(TABLES)[1:]}
        lists |= {"sbml_files": ["model.xml"]} | (files or {})
        top = {"format_version": 1, "parameter_file": "parameter.tsv", "problems": [lists]}
        (tmp_path / "problem.yaml").write_text(yaml.safe_dump(top))
        return tmp_path / "problem.yaml"

    return write


def observable(formula, noise="0.1", more=""):
    return f"observableId,observableFormula,noiseFormula{more}\nseen,{formula},{noise}\n"


def parameters(*rows, more=""):
    header = f"parameterId,parameterScale,lowerBound,upperBound,nominalValue,estimate{more}"
    return "\n".join([header, *rows]) + "\n"


def measurements(*rows, more=""):
    return "\n".join([f"observableId,simulationConditionId,time,measurement{more}", *rows]) + "\n"
