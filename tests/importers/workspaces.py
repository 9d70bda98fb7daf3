"""Write workspaces as JDemetra+ does, around a bundled series."""

from typing import NamedTuple
from xml.sax.saxutils import quoteattr

import amb

AIR = amb.datasets.load("air_passengers")
Y = AIR["air_passengers"].to_numpy()
GAS = amb.datasets.load("uk_gas")["uk_gas"].to_numpy()


class Raw(NamedTuple):
    text: str


def param(value=None, kind="Estimated", tag="param"):
    return Raw(f"<{tag}/>" if value is None else f'<{tag} type="{kind}"><value>{value}</value></{tag}>')


def params(*values, kind="Estimated"):
    return Raw(f"<params>{''.join(param(value, kind, 'coef').text for value in values)}</params>")


def data(values, year=1949, period=12):
    text = " ".join(map(str, values))
    return f"<freq>{period}</freq><firstYear>{year}</firstYear><firstPeriod>1</firstPeriod>\n<data>{text}</data>"


def items(mapping):
    return "".join(f"\n<item name={quoteattr(name)}>{xml(value)}</item>" for name, value in mapping.items())


def xml(value):
    if isinstance(value, Raw):
        return value.text
    if isinstance(value, dict):
        return f"<subset>{items(value)}</subset>"
    if isinstance(value, list):
        return f"<strings><items>{' '.join(value)}</items></strings>"
    tag = {bool: "boolean", int: "integer", float: "double", str: "string"}[type(value)]
    return f"<{tag}>{str(value).lower() if tag == 'boolean' else value}</{tag}>"


def specification(version=2, method="tramoseats", rest=(), **model):
    """In logs, and with the airline model unless another is given."""
    algorithm = Raw(f'<method version="{"3.0.0" if version == 3 else "0.1.0.0"}"><name>{method}</name></method>')
    model = {"transform": {"function": "Log"}, **model}
    return {"algorithm": algorithm, "tramo" if method == "tramoseats" else "regarima": model, **dict(rest)}


def processing(*series):
    """Each of the series is a name, a specification, and any further items."""
    found = {
        f"sa{i}": {"ts": Raw(f"<ts name={quoteattr(name)}>{data(Y)}</ts>"), "domainspec": f"spec{i}", **dict(*more)}
        for i, (name, _, *more) in enumerate(series, 1)
    }
    found["domainspecs"] = {f"spec{i}": spec for i, (_, spec, *_) in enumerate(series, 1)}
    return (
        f'<?xml version="1.0" encoding="UTF-8"?>\n<informationSet xmlns="ec/tss.core">{items(found)}</informationSet>'
    )


def workspace(folder, processings, variables=None, calendars=""):
    """`variables` start in 1948. A processing of `None` is listed, and has no file."""
    files = {f"SAProcessing/{name}": text for name, text in processings.items() if text}
    files["Calendars/Calendars"] = f'<calendars xmlns="ec/tss.core">{calendars}</calendars>'
    if variables:
        each = (
            f'<staticTsVariable name="{k}"><tsdata>{data(x, 1948)}</tsdata></staticTsVariable>'
            for k, x in variables.items()
        )
        files["Variables/Vars-1"] = f'<tsVariables xmlns="ec/tss.core">{"".join(each)}</tsVariables>'
    for name, text in files.items():
        (folder / "ws" / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / "ws" / f"{name}.xml").write_text(text, encoding="utf-8")
    listed = [("Seasonal adjustment@multi-documents", name, name) for name in processings]
    entries = "".join(
        f"<n:item><n:family>{family}</n:family><n:name>{name}</n:name><n:file>{file}</n:file></n:item>"
        for family, name, file in [*listed, ("Utilities@Variables", "own", "Vars-1")]
    )
    index = (
        f'<n:demetraGenericWorkspace xmlns:n="ec/tss.demetra"><n:items>{entries}</n:items></n:demetraGenericWorkspace>'
    )
    (folder / "ws.xml").write_text(index)
    return folder / "ws.xml"


def imported_case(folder, case, **options):
    """Import one of `jdemetra_cases`."""
    more = {"ts": Raw(f'<ts name="a">{data(GAS, 1960, 4)}</ts>')} if case.quarterly else {}
    index = workspace(folder, {"P": processing(("a", case.item, more))}, calendars=case.calendars)
    return amb.import_jdemetra(index, **options)["a"]
