"""The usual headers of each column, as patterns over `in_full`. An earlier pattern outranks a later one."""

from functools import lru_cache

from bnp.io.importing.text import words

_LONG_WORDS = (
    "name nombre nome code codigo population poblacion populacao total estimate people persons personnes personas "
    "pessoas inhabitants habitants residents individuals female male density community comunidad communaute village "
    "locality localidad settlement longitude latitude coordinate kilometers meters miles minutes hours distance "
    "destination"
)


@lru_cache(4096)
def in_full(header: str) -> str:
    """A header's words. A Shapefile cuts it to ten letters, so 'TOT_POPULA' gives 'tot population'."""
    plain = words(header)
    start, _, stump = plain.rpartition(" ")
    if 10 not in (len(header), len(header.encode(errors="replace"))) or len(stump) < 2 or header.endswith("_"):
        return plain
    ends = [word for word in _LONG_WORDS.split() if word.startswith(stump) and stump not in ("no", "de", "mi", "min")]
    return f"{start} {ends[0]}".strip() if ends else plain


_PLACE = (
    "(community|communities|comm|village|vill?|locality|loc|town|settlement|place|site|location|city|hamlet|hab"
    "|habitation|localite|communaute|ville|hameau|campement|localidad|comunidad|aldea|pueblo|(centro )?poblado|caserio"
    "|lugar|localidade|comunidade|aldeia|povoado|povoacao|vila|dorf|ort|kijiji)"
)
_ID = "(id|p ?code|code|identifier|identifiant|identificador|codigo|cod|clave|cve|uid|geoid)"
_NAME = "(names?|nom|nombre|nome)"
_OF = "( (of|de|du|la|l|del|da|do|the))*"
_PEOPLE = (
    "(pop|popn|populations?|totpop|poptot|totalpop|poptotal|persons|people|inhabitants|residents|individuals"
    "|habitants|personnes|individus|effectifs?|pob|pobl|pobtot|pobtotal|poblacion|habitantes|personas|residentes"
    "|populacao|pessoas|moradores|einwohner|bevolkerung|население|人口|인구)"
)
_PLAIN = (
    "(total|totale|tot|all|est|estimated?|estimee?|estimad[ao]s?|projected|census|recensement|censo|count|size|number"
    f"|num|no|n|nb|nbre?|nombre|numero|cantidad|of|in|de|des|du|la|d|del|da|do|en|em|{_PLACE}|(19|20)\\d\\d|[012]\\d$)"
)
_PART = (
    r"\b(males?|m|f|wom[ae]n|men|hommes?|fem\w*|masc\w*|hombres|mujeres|homens|mulheres|under|over|u|aged?|moins|ans"
    r"|anos|men?ores|child\w*|enfants|nin[oa]s|criancas|adult\w*|dens\w*|per|par|por|percent|pct|share|rate|growth"
    r"|households?|hh|menages?|hogar\w*|viviendas?|familias?|rank|class|source|year|id|code|name|place|thousands?|0+"
    r"|district|county)\b"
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
OTHER_NAME = f".*{_NAME}|{_NAME}.*|.* n"
"""Columns of text that are likelier to hold names than the rest."""
PERSON = (
    r"\b(contact|chief|leader|head|enumerator|interviewer|respondent|supervisor|focal|chw|user ?name|org|chef|enqueteur"
    r"|responsable|responsavel|jefe|chefe|lider|contacto|contato|encuestador)\b"
)
"""In a header or an HXL tag, these show that a column is about a person, and not about the place."""
POPULATION = (
    f"({_PLAIN} )*{_PEOPLE}( {_PLAIN}| {_PEOPLE})*",
    r"(total|both sexes|t tl)( (19|20)\d\d)?|(n|no|nb|nbre?|num|tot|total) hab",
    rf"(?!.*{_PART})(.* )?{_PEOPLE}( [a-z]+)*",
)
_WORKERS = "(workers?|chws?|asc|agents?|agentes?)"
MIN_WORKERS, MAX_WORKERS = (
    (f"{limit}{_OF} ?{_WORKERS}|{_WORKERS} ?{limit}",) for limit in ("min(imum|imo)?", "max(imum|imo)?")
)
FACILITY = (
    "(clinics?|(health )?facilit(y|ies)|health (cent(er|re)|post)s?|cliniques?|clinicas?|centres? de sante"
    "|(centro|puesto|posto)s? de (salud|saude))"
)
LEADER, CLINIC = (
    (f"((has|is) (a )?)?{what}( here)?( (yes no|y n))?",) for what in ("(leader|chwl|superviseur|lider)", FACILITY)
)
CLINIC_ID = (f"{FACILITY} ?{_ID}|{_ID}{_OF} ?{FACILITY}", _ID)
CLINIC_NAME = (f"{FACILITY} ?{_NAME}|{_NAME}{_OF} ?{FACILITY}", _NAME, FACILITY)
_HOME = f"(?!.*(location|site)){_PLACE}"
HOME = (f"{_HOME} ?{_ID}|{_ID}{_OF} ?{_HOME}", f"(in )?{_HOME}( ?{_NAME})?|{_NAME}{_OF} ?{_HOME}")
"""In a file of clinics, the community that each is in."""
_IN_DEGREES = "(dd|deg|degrees?|degres|grados|graus|decimal|decimaux|decimales|decimais|wgs|84)"
_DEGREES = f"( ({_IN_DEGREES}|gps|in|en|em|[xyewns]))*"
LON = (f"(.* )?(lon|lng|longitude|longitud){_DEGREES}|((gps|geo|x|coord) )?long{_DEGREES}|x( {_IN_DEGREES})+",)
LAT = (f"(.* )?(lat|latitude|latitud){_DEGREES}|y( {_IN_DEGREES})+",)
_COORDINATE = "(coord|coordinates?|coordonnees?|coordenadas?|utm)"
X, Y = (
    (f"((point|{_COORDINATE}|gps|geo) ?)?({axis})( ?({_COORDINATE}|km|m))?",)
    for axis in ("x|easting|este|leste|abscisse", "y|northing|norte|ordonnee")
)

_LABEL = f"( ?({_ID}|{_NAME}|{_PLACE}|f ?id|o ?id|node|point|pt|no|key|label|zone|hub))*"
FROM = (
    f"(from|origin|orig|source|src|input|start|in|o|origine|depart|origen|desde|origem|de){_LABEL}"
    "|.* (from|origin|origine|origen|origem|1|a)|i"
)
TO = (
    f"(to|destination|dest|dst|target|end|near|d|arrivee|vers|destino|hasta|para){_LABEL}"
    "|.* (to|dest|destination|destino|2|b)|j"
)
TIME = (
    "(travel|driv(e|ing)|walk(ing)?) ?times?|times?$|durations?|minutes?|minutos|hours?|seconds|durees?|temps|heures"
    "|secondes|tiempos?|duracion|horas|segundos|tempos?|duracao|(mins?|mn|h|hrs?|secs?|(?<!\\w )s)$"
)
_UNIT = "(kms?|(k|qu)ilomet[a-z]+|m|meters?|metr[eo]s?|mi|miles?)"
_NOT_ROAD = rf"(?!.*\b({TIME}|time|min|shape|straight|euclid\w*|air|crow|speed|per|entry|exit)\b)"
DISTANCE = (
    rf"{_NOT_ROAD}(.* )?(dist|distances?|distancias?|length|longueur|{_UNIT})( .*)?",
    "total cost",
    "cost|value",
)
