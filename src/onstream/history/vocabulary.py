"""What the headers of logs are called: plain words in several languages, and the fields of SAP PM and Maximo.

A pattern is sought in a header's words, joined by spaces. The first that matches gives the header's score for a role,
and a score of 0 rules the role out.
"""

import re
from collections.abc import Sequence

from onstream.inputs.columns import words_of
from onstream.inputs.tables import Column

_MACHINES = (
    r"machines?|maschine|anlage|aggregat|(wind )?turbine|wtg|wec|pumpe?|compressor|engine|generator|resource|device|"
    r"vehicle|truck|motor|boiler|mill|kiln|press|inverter|elevator|escalator|crane|conveyor|robot|well|m c|"
    r"[eé]quipement|equipo|equipamento|m[aá]quina|macchina|impianto|installatie|betriebsmittel"
)
_THINGS = rf"{_MACHINES}|equipment|equip|eqpt?|asset"
_ID = r"(id|no|nr|num|number|nummer|code|tag)"
_DOWNTIME = r"down ?time|breakdown dur|auszt$|ausfall(dauer|zeit)|stillstands?(dauer|zeit)|st[öo]e?rungsdauer"
BREAKDOWN_FLAG = r"(is )?(breakdown|downtime|ausfall|msaus|asset down|machine stopped)( (ind\w*|flag))?"
COST_PARTS = r"\b(labou?r|lab|material|mat|parts?|spares?|services?|contractor|tools?)\b|act(lab|mat|serv|tool)cost"

ROLES: dict[str, dict[str, int]] = {
    "equipment": {
        r"\b(type|class|status|state|group|costs?|hours|count|model|owner|category|criticality|operator|down\w*|"
        r"(run|up)?time|date|failure|fault|reason|cause|speed|temp\w*|age|capacity|mw|price|measure|stop\w*)\b": 0,
        rf"^(equipment|equip|eqp?t?|asset|tag|equnr)( ?{_ID})?$": 10,
        rf"\b({_THINGS}|tag|unit|maschinen|anlagen) ?{_ID}$|^id ({_THINGS})$|^duid$": 9,
        rf"^({_MACHINES})$": 8,
        rf"\b({_THINGS}|tag|unit) ?name$|^generat\w+ unit$": 7,
        r"^(func\w* ?loc\w*|floc|tplnr|tech\w* platz|technical object|unit|block|serial( \w+)?)$": 6,
        rf"\b({_THINGS})\b|^eqktx$|\bunit$": 5,
        rf"^(production )?(line|linie|ligne|l[ií]nea)( {_ID}| name)?$": 4,
        rf"^(system|location|item|(work ?)?station|work cent(er|re)|name|stage|source|plant|facility)"
        rf"( {_ID}| name)?$|^id$": 3,
        r"^(component|part|subsystem|bauteil)( id| name)?$": 2,
    },
    "site": {r"^(plant|site|(power )?station|facility|line|linie|area|werk|(wind )?farm)( ?(id|name|code|no))?$": 1},
    "cause": {
        rf"\b(hours|minutes|duration|count|costs?|rate)\b|^({_THINGS}|loc\w*) desc|desc\w* of (tech|func|equip)": 0,
        r"\b(cause|reason|\w*ursache|\w*grund|causa|causale|motivo|motif|oorzaak|reden|urcod)\b": 10,
        r"^(cause|reason)code$": 10,
        r"nature of|failure ?(mode|code|class|type)|problem|fault|damage|defect|fecod|schaden|fehler|^mode$": 8,
        r"^what (happened|failed|went wrong)|^why\b|^trouble$": 8,
        r"\bcat(egory)?\b|kategorie|^(down ?time|delay|loss|stoppage) (code|factor|desc\w*)$": 7,
        r"^(component|part|subsystem|object part|bauteil)\b": 6,
        r"^(alarm|event|error|status) (text|message|name|desc\w*)$|^message$|meldetext": 5,
        r"^((alarm|event|stop|error) )?code$|^(alarm|event|failure|error|activity|issue|st[öo]e?rung)$": 4,
        r"desc|short ?text|remark|comment|notes?$|details|qmtxt|ktext|kurztext|beschreibung|bemerkung": 3,
    },
    "type": {
        r"^(is )?((un)?planned|(un)?geplant|(un)?scheduled|forced)( (or )?(unplanned|forced|y n|yes no))?$": 10,
        r"^(outage|stop\w*|work|order|work order|pm|maint\w*|down ?time|event|job|notif\w*|wo) ?(type|kind|class)$": 8,
        r"^type of (outage|stop|work|maint|down|unavail)|^(auart|qmart|(auftrags|meldungs|stillstands)art)$": 8,
        r"^(type|typ|kind|class|art|tipo)$": 7,
    },
    "duration": {
        r"cost|kosten|%|estdur": 0,
        r"\b(percent\w*|pct|rate|ratio|count|events|cum\w*|mean|avg|average|mwh|est\w*|target)\b": 0,
        rf"\b(planned|scheduled) ({_DOWNTIME})": 5,
        rf"{_DOWNTIME}|(outage|stoppage) (dur|hours|length)|temps d arr[eê]t|tiempo de par": 10,
        r"^(?!.*\b(run\w*|plan\w*|operating|up|shift|normal)\b).*"
        r"(durat|\bdur\b|dauer|dur[eé]e|duraci[oó]n|duração|duur)": 9,
        r"\b(repair|stop\w*|standing|idle|delay|lost|loss|down|outage|breakdown|bd) (time|hours|hrs|h|min\w*)\b": 8,
        r"^ttr\b|time to (repair|restore)|reparaturzeit": 8,
        r"\b(time|hours|hrs|min\w*) (lost|down|stopped|out|offline)\b|^(length|elapsed)\b": 6,
        r"^(total )?(hours|hrs|minutes|mins?|stunden|minuten)$|^(total )?time (h|hrs|hours|min\w*)$": 6,
    },
    "running": {
        r"\b(total|cum\w*|meter|planned|rate|speed|ideal)\b|%|^run$": 0,
        r"\brun(ning|time)?\b|\bup ?time\b|operat(ing|ion) (time|hours)|laufzeit|^tbf\b": 8,
    },
    "lost_capacity": {
        r"\b(date|time|start|end|[mkg]wh|hours|duration)\b": 0,
        r"curtail|derat|(lost|unavailable|reduced|outage) (capacity|mw|load|power)|nichtverf\w+ leistung": 8,
        r"(capacity|mw|load|power) (lost|loss|reduction|out|unavailable|offline)|(reduction|loss) mw$": 8,
    },
    "available_capacity": {r"\b(available|remaining) (capacity|mw|power)|(capacity|mw) available|^verf\w+ leistung": 7},
    "capacity": {
        r"pmax|\b(rated|installed|nominal|nameplate|max\w*|design) (capacity|mw|power|output)|nennleistung": 9,
        r"^(unit |net )?(capacity|rating)( [km]w)?$|^unit size|installierte leistung": 6,
    },
    "cost": {
        r"cent(er|re)|pla?nn?d|plan|\best|budget|\b(code|element|ctr|per|rate|unit)\b|kosten(stelle|art)|^kostl$": 0,
        rf"^(?=.*cost).*({COST_PARTS})": 6,
        r"(total|tot|actual|act)\b.*costs?|acttotalcost|ges\w* ?kosten|ist ?kosten|^gksti$": 10,
        r"costs?\b|kosten\b|\bco[uû]ts?\b|\b(costo|coste|custo)|^amount|^spend|^betrag": 7,
    },
    "hours_allowed": {
        r"(allowed|estimated|est|planned|standard) (man ?|labou?r )?(hours|hrs|work)|hours allowed|estlabhrs|^arbei$": 8
    },
    "hours_worked": {
        r"(worked|actual|labou?r|man) ?(man ?|labou?r )?(hours|hrs|work)\b|hours worked|actlabhrs|^ismnw$|istarbeit": 7
    },
    "status": {r"^((system|user|wo|order|job|work order) ?)?status$|^sttxt$|^state$": 8},
}
NUMERIC = (
    *("duration", "running", "cost", "hours_allowed", "hours_worked"),
    *("lost_capacity", "available_capacity", "capacity"),
)

BEGINS = r"(?<!re)start|strt|begin|beg[ai]n|anfang|d[eé]but|in[ií][cz]io"
STARTS = (
    rf"{BEGINS}|\b(from|stopped|down|failed|trip(ped)?|occurr\w+|opened|raised|activated|von|desde|out|gekommen|kommt)\b|"
    r"time on\b|^on\b|faildate|ausvn|auztv|gstr[pi]|gsuz[pi]"
)
ENDS = (
    r"\bend|ende\b|end(date|time)\b|finish|\b(fin|fine|fim|einde?)\b|restart|restor|resum|return|repaired|fixed|complet|"
    r"close|clear|resolv|recover|\bsync|reset|abschluss|ausbs|auztb|gltr[pi]|getri|g[el]uz[pi]|"
    r"\b(to|until|till|up|back|bis|hasta|gegangen|geht)\b"
)
# Of the machine, these open a stop; of an alarm or a timer, they close it.
EITHER = r"\b(stop|stoppage|off|in)\b"
WHEN = r"date|time|datum|zeit|termin|fecha|hora|heure|\b(day|data|when|on|at|am)\b|qmdat|erdat"
# Among several dates, those of the breakdown outrank those of the paperwork.
OF_THE_STOP = {
    r"sched|targ|plan|\breq|chang|status|due|modif|updat|print|\back|expect|\best|install|gew\w* |reference": -4,
    r"\bmal|breakdown|down|outage|fail|st[oö]e?r(?!e)|ausfall|stillstand|^aus[vb]|^auzt": 4,
    r"\bact(?!iv)|^g[se](tr|uz)i|^ist": 3,
    r"basic|\bbsc|\bbas\b|\beck|creat|enter|erfass|erdat|^g[sl](tr|uz)p|shift|schicht": -1,
}


def spoken(column: Column) -> str:
    return " ".join(words_of(column.header))


def score(column: Column, patterns: dict[str, int]) -> int:
    header = spoken(column)
    return next((points for pattern, points in patterns.items() if re.search(pattern, header)), 0)


def tells_time(column: Column) -> bool:
    return bool(re.search(f"{STARTS}|{ENDS}|{EITHER}|{WHEN}", spoken(column)))


def is_log_header(column: Column) -> bool:
    return len(column.header) < 45 and (tells_time(column) or any(score(column, words) for words in ROLES.values()))


def log_worth(columns: Sequence[Column]) -> int:
    """How much a sheet's headers sound like a log of stops, and not like a summary or a list of equipment."""
    columns = [column for column in columns[:200] if 0 < len(column.header) < 45]
    headers = list(map(spoken, columns))
    roles = {role for role in ("equipment", "cause", "duration", "cost") for c in columns if score(c, ROLES[role])}
    times = sum(any(re.search(words, header) for header in headers) for words in (STARTS, ENDS, "date|datum|stamp"))
    of_stops = sum(bool(re.search(r"down|stop|outage|fail|malf|alarm|st[öo]r|ausfall", header)) for header in headers)
    if len(roles) + times < 3 or not (times or "duration" in roles):
        return 0
    return len(roles) + times + min(of_stops, 3)
