"""What the headers of logs are called: plain words in several languages, and the fields of SAP PM and Maximo.

A pattern is sought in a header's words, joined by spaces. The first that matches gives the header's score for a role.
"""

import re

from onstream.inputs.columns import words_of
from onstream.inputs.tables import Column

_MACHINES = (
    r"machine|maschine|anlage|aggregat|turbine|pump|compressor|engine|generator|resource|device|vehicle|truck|motor|"
    r"boiler|mill|kiln|press|line|linie|[eé]quipement|equipo|m[aá]quina"
)
_NOT_A_THING = (
    r"^(?!.*\b(type|class|status|state|group|cost|hours|count|model|owner|category|criticality|operator)\b).*"
)

ROLES: dict[str, dict[str, int]] = {
    "equipment": {
        r"^(equipment|equip|eqp?t?|asset|tag|equnr)( ?(id|no|nr|num|number|code|tag))?$": 10,
        rf"{_NOT_A_THING}\b({_MACHINES}|equipment|asset|tag|unit) ?(id|no|nr|num|number|code|tag)$": 9,
        rf"^({_MACHINES})$": 8,
        rf"{_NOT_A_THING}\b({_MACHINES}|equipment|asset|tag|unit) name$": 7,
        r"^(func\w* ?loc\w*|floc|tplnr|techn\w* platz|unit|serial( \w+)?)$": 6,
        rf"{_NOT_A_THING}\b({_MACHINES}|equipment|asset)\b": 5,
        r"^(system|location|item|station|work cent(er|re)|name|stage)( id| name)?$": 3,
        r"^(id|component|part|subsystem|bauteil)( id| name)?$": 2,
    },
    "cause": {
        r"\b(cause|reason|ursache|\w*grund|causa|motivo|motif|urcod)\b|^(cause|reason)code$": 10,
        r"nature of|failure ?(mode|code|class|type)|problem|fault|damage|defect|fecod|schaden|^mode$|\bcat(egory)?\b": 8,
        r"^(component|part|subsystem|object part|bauteil)\b": 6,
        r"^((alarm|event|stop|error) )?code$|^(alarm|event|failure|error|activity)$": 4,
        r"desc|short ?text|remark|comment|notes?$|qmtxt|ktext|kurztext|beschreibung|bemerkung": 3,
    },
    "type": {
        r"^((un)?planned|geplant|scheduled)( unplanned)?$": 10,
        r"^((outage|stop|work|order|pm|maintenance|downtime|event|job|notif\w*|wo) ?)?(type|kind|class)$|auart|qmart|sart$": 8,
    },
    "duration": {
        r"down ?time|breakdown dur|auszt|ausfall(dauer|zeit)|stillstands?(dauer|zeit)|outage (dur|hours|length)": 10,
        r"^(?!.*\b(run\w*|est\w*|plan\w*|operating|up)\b).*(duration|\bdur\b|dauer|dur[eé]e|duraci[oó]n)": 9,
        r"\b(repair|stop\w*|standing|idle|delay|lost|down|outage) (time|hours|hrs|h|min\w*)\b|^ttr\b|time to repair": 8,
        r"\b(time|hours|hrs|min\w*) (lost|down|stopped|out)\b|^(hours|hrs|minutes|mins?)$|^(length|elapsed)\b": 6,
    },
    "running": {
        r"^(?!.*\b(total|cum\w*|meter)\b).*(\brun(ning|time)?\b|\bup ?time\b|operating (time|hours)|laufzeit|^tbf\b)": 8
    },
    "lost_capacity": {
        r"^(?!.*\b(date|time|start|end)\b).*(curtail|derat|(lost|unavailable) (capacity|mw|load)|"
        r"(capacity|mw|load) (lost|loss|reduction))": 8
    },
    "capacity": {
        r"pmax|\b(rated|installed|nominal|nameplate|max\w*|design) (capacity|mw|power|output)": 9,
        r"^capacity\b": 6,
    },
    "cost": {
        r"(total|tot|actual|act)\b.*costs?|acttotalcost|gesamtkosten": 10,
        r"^(?!.*\b(cent(er|re)|plan\w*|est\w*|code)\b).*(costs?\b|kosten\b|co[uû]t|costo|coste|^amount|^spend)": 7,
    },
    "hours_allowed": {
        r"(allowed|estimated|est|planned|standard) (man ?|labou?r )?(hours|hrs|work)|hours allowed|estlabhrs": 8
    },
    "hours_worked": {r"(worked|actual|labou?r|man) ?(man ?|labou?r )?(hours|hrs|work)|hours worked|actlabhrs": 7},
    "status": {r"^((system|user|wo|order|job|work order) ?)?status$": 8},
}
NUMERIC = ("duration", "running", "lost_capacity", "capacity", "cost", "hours_allowed", "hours_worked")

STARTS = (
    r"(?<!re)start|begin|\b(from|stopped|down|failed|tripped|occurred|opened|raised|von|d[eé]but|inicio|out)\b|time on\b|"
    r"^on\b|faildate|ausvn|auztv|gstr[pi]"
)
ENDS = (
    r"\bend|end(e|date|time)?\b|finish|\bfin\b|restart|restor|resum|return|repaired|fixed|complet|closed|cleared|resolved|"
    r"\b(to|until|up|back|off|bis|stop|in)\b|ausbs|auztb|gltr[pi]|getri"
)
WHEN = r"date|time|datum|zeit|fecha|hora|heure|\b(day|tag|when|on|at)\b|qmdat|erdat"
# Among several dates, those of the breakdown outrank those of the paperwork.
OF_THE_STOP = {
    r"malf|breakdown|down|outage|fail|st[oö]e?r|ausfall|stillstand|^aus[vb]|^auzt": 4,
    r"\bact|^g[se]tri": 3,
    r"sched|targ|plan|requ|chang|status|due|modif|updat|print": -4,
    r"basic|bsc|creat|enter|erdat|^g[sl]trp": -1,
}


def spoken(column: Column) -> str:
    return " ".join(words_of(column.header))


def score(column: Column, patterns: dict[str, int]) -> int:
    header = spoken(column)
    return next((points for pattern, points in patterns.items() if re.search(pattern, header)), 0)


def is_log_header(column: Column) -> bool:
    dated = bool(re.search(f"{STARTS}|{ENDS}|{WHEN}", spoken(column)))
    return len(column.header) < 45 and (dated or any(score(column, patterns) for patterns in ROLES.values()))
