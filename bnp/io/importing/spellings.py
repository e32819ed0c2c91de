"""The usual headers of each column, as patterns over `text.words`. An earlier pattern outranks a later one."""

_PLACE = (
    "(community|communities|comm|village|vill?|locality|loc|town|settlement|place|site|location|city|hamlet"
    "|localite|communaute|ville|localidad|comunidad|localidade|comunidade|aldeia|dorf|ort|kijiji)"
)
_ID = "(id|p ?code|code|identifier|identifiant|codigo|uid|geoid)"
_NAME = "(names?|nom|nombre|nome)"
_OF = "( (of|de|du|la|del|da|the))*"
_PEOPLE = (
    "(pop|popn|populations?|totpop|poptot|totalpop|poptotal|persons|people|inhabitants|residents|individuals"
    "|habitants|habitantes|poblacion|populacao|einwohner|bevolkerung|население|人口|인구)"
)
_PLAIN = (
    "(total|totale|tot|all|est|estimated?|projected|census|count|size|number|num|no|nb|nombre|of|in|de|d"
    rf"|{_PLACE}|(19|20)\d\d|[012]\d$)"
)
_PART = (
    r"\b(males?|females?|m|f|wom[ae]n|men|hommes?|femmes?|under|over|u|aged?|child\w*|adults?|dens\w*|per|percent|pct"
    r"|share|rate|growth|households?|hh|rank|class|source|year|id|code|name|place|thousands?|0+|district|county)\b"
)
GROUP = rf"\b{_PEOPLE}\b|{_PART}"
"""Headings over a column called 'Total' that say what it counts."""

ID = (f"({_PLACE} ?)?{_ID}", f"{_ID}{_OF} ?{_PLACE}", f"{_PLACE} (no|number)")
OTHER_ID = f"(.* )?{_ID}|fid|gid|oid|objectid|key|ref|no|nr|n|s n|sn|number|serial( no)?|index"
"""Columns that serve as ids if there is no better one, and no value repeats."""
NAME = (
    f"{_PLACE} ?{_NAME}|{_NAME}{_OF} ?{_PLACE}",
    _NAME,
    f"{_PLACE}( (or )?{_PLACE})*( {_NAME})?",
    f"{_NAME} [a-z]{{2}}|label|название|名称",
)
POPULATION = (
    f"({_PLAIN} )*{_PEOPLE}( {_PLAIN}| {_PEOPLE})*",
    r"(total|both sexes|t tl)( (19|20)\d\d)?",
    rf"(?!.*{_PART})(.* )?{_PEOPLE}( [a-z]+)*",
)
_DEGREES = "( (dd|deg|degrees?|decimal|wgs|84|gps|[xyewns]))*"
LON = (f"(.* )?(lon|lng|longitude|longitud){_DEGREES}|((gps|geo|x) )?long{_DEGREES}",)
LAT = (f"(.* )?(lat|latitude|latitud){_DEGREES}",)
X, Y = (
    (f"((point|coord|utm|gps|geo) ?)?({axis})( ?(coord|coordinate|utm|km|m))?",) for axis in ("x|easting", "y|northing")
)

_LABEL = f"( ?({_ID}|{_NAME}|{_PLACE}|f ?id|o ?id|node|point|pt|no|key|label|zone|hub))*"
FROM = f"(from|origin|orig|source|src|input|start|in|o|origine|origen|de){_LABEL}|.* (from|origin|1|a)|i"
TO = f"(to|destination|dest|dst|target|end|near|d|destino|vers){_LABEL}|.* (to|dest|destination|2|b)|j"
_UNIT = "(kms?|kilomet[a-z]+|m|meters?|metres?|mi|miles?)"
_NOT_ROAD = (
    r"(?!.*\b(time|minutes?|min|hours?|seconds?|duration|shape|straight|euclid\w*|air|crow|speed|per|entry|exit)\b)"
)
DISTANCE = (
    rf"{_NOT_ROAD}(.* )?(dist|distances?|distancia|length|{_UNIT})( .*)?",
    "total cost",
    "cost|value",
)
