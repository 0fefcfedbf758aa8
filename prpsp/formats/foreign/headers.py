"""Guesses a column's role from its title, in several languages."""

import re
import unicodedata
from functools import lru_cache

from prpsp.formats.foreign.units import UNITS, unit_of

ACTIVITY, NAME, DURATION, PREDECESSORS, SUCCESSORS = "activity", "name", "duration", "predecessors", "successors"
ESTIMATES = "optimistic", "most likely", "pessimistic"
EVENTS = "from", "to"  # where activities are the arcs of the network
LINK_TYPE, LAG, LEVEL, PARENT, RESOURCES, DEMAND = "link type", "lag", "level", "parent", "resources", "demand"
LINKS = PREDECESSORS, SUCCESSORS
# The roles that a user can give to a column. The others are only what a title suggests.
ROLES = ACTIVITY, NAME, DURATION, *LINKS, *ESTIMATES, *EVENTS, LINK_TYPE, LAG, LEVEL, PARENT, RESOURCES, DEMAND
ID, TIME, CAPACITY, ACTIVE, OWNER, OTHER = "id", "time", "capacity", "active", "owner", "other"
NAMING = ACTIVITY, ID, NAME

RESOURCE_WORD = r"(res+ou?r[cs]\w*|recursos?|risors[ae]|rsrc|ресурс\w*|资源\w*)"
# The first that matches counts. Titles are in lower case, without accents, and with spaces between their words.
PATTERNS = {
    LINK_TYPE: r"^((link|dep(endency)?|pred\w*|succ\w*|relation(ship)?|logic) )?type( \d+)?$|^(relation(ship)?|logic)\b"
    r"|type of (link|depend|relation)|anordnungsbez|tipo de (relac|depend|vinc)",
    LAG: r"^(?!.*\b(max|maximum|cost)\b).*\b(lags?|desfase|posposicion|decalage|zeitabstand)\b",
    LEVEL: r"outline level|wbs level|^indent|gliederungsebene|nivel de esquema|niveau hierarchique",
    PARENT: r"^parent( (id|task|key|activity))?$",
    "from": r"^(from|tail|i|von|(start(ing)?|begin|from|tail|initial|pre\w+|i) (node|event)|(node|event) (i|from))$",
    "to": r"^(to|head|j|nach|(end(ing)?|finish|to|head|final|suc\w+|j) (node|event)|(node|event) (j|to))$",
    SUCCESSORS: r"\bsuc+es(?!\w* (of|de|von)$)|must precede|^precede a$|^prede\w+ (of|to|de)$"
    r"|\bsucc?\b|nachfolg|suivant|opvolg|nastep|\bnext\b|dependents|followed by|\bprecedes\b"
    r"|\bblocks|последу|后续|紧后|後[続續]",
    PREDECESSORS: r"\bsuc+es|\bprede|\bpreds?\d*\b|\bpre[cq]e?d|\bprec\b|pre ?req"
    r"|depen?d(?!ent (task|activit))|\bdeps?\b"
    r"|vorganger|voorgang|anteri|anteced|anteces|poprzed|\bprev|\bfollows|\brequires|blocked by|(start|begin)s? after"
    r"|pendahulu|предш|前置|紧前|先行",
    CAPACITY: r"^(?!.*\b(date|from|to|start|cost)\b).*(capaci[td]|kapazit|avail|verfugbar|disponib"
    r"|max\w* (units|einheiten)|unidades max)|^(resource )?limit$",
    RESOURCES: rf"^((required|assigned|noms?|nombres?|nomes?|nomi|названия|de|des|dos|los) )*{RESOURCE_WORD}"
    r"( (names?|id|list|demands?|required|requirements?|needed|assigned|assignments?|used|short name|\d+|s))*$"
    r"|^(machines?|equipment|crews?|trades?|workers?|labou?r)( (name|id))?$",
    DEMAND: r"^(assignment |resource |crew |team )?(units?|quantity|qty|amount|demand|count|headcount|load|allocation"
    r"|size|((no|number) )?(required|needed))( %| \d+)?$"
    r"|^(?!default).*units (per )?time",
    ACTIVE: r"^((is )?(in)?active|aktiv|activo|actif|ativo)$",
    OWNER: r"^(?!.*(cost|rate)).*(owner|assign|respons|verantwort|\bwho\b|\bperson\b|coordinator|resource)"
    r"|^(team|staff)$",
    OTHER: r"cost|kost|cout|custo|price|budget|crash|slack|float|puffer|holgura|earl|\blate|start|finish|\bend\b"
    r"|begin|date|^[el][sf]t?$|^[tf]f$|varian|deviat|percent|%|progress|priorit|status|\bdone\b|^complet\w+$|spent"
    r"|critical|actual|remaining|baseline(?! duration$)|\blag\b|level|quantity|\btype\b|\bdue\b|deadline|release",
    "optimistic": r"optim|otimi|best case|^(o|a|opt|min)$",
    "pessimistic": r"pes+[iy]m|worst case|^(b|p|tp|pess?|max)$",
    "most likely": r"likely|probable|provavel|wahrschein|realist|^(m|ml|tm|most)$",
    DURATION: r"^(?!min|max).*(\bdur|dauer|duur|trvani|czas|\bsure|длительн|продолжит|工期|持续|所要)",
    TIME: r"^(?!.*\b(min|max)\b).*\b(time|days?|weeks?|hours?|months?|length|estimated?|expected"
    r"|tiempo|tempo|temps|zeit|waktu|tage|wochen|dias|semanas|jours|t|te|du?)\b|врем|时间",
    ID: r"\b(id|no|nr|num|number|code?|codigo|key|label|symbol|wbs)\b|#",
    ACTIVITY: r"^(activit(y|ies|e|eit)|act|ac|tasks?|job|vorgang|actividad|atividade|attivita|tarea|tarefa|tache)$",
    NAME: r"\b(name|nom|nombre|nome|title|bezeichnung)\b",
}


@lru_cache(maxsize=4096)
def role_of(title: str) -> str:
    """Return the role that a title suggests for its column, such as "duration", or "" if it suggests none."""
    words = words_of(title[:200])
    return next((role for role, pattern in PATTERNS.items() if re.search(pattern, words)), "")


def unit_in(title: str) -> str:
    """Return the unit of time that a title names, as in "Duration in weeks" or "Lag(h)", or "" if it names none."""
    words = [word for word in words_of(title).split() if len(word) > 3 or word in ("day", "hr", "hrs", "wks")]
    words += [word for word in re.findall(r"[(\[]([^)\]]+)[)\]]", title) if word != "t"]  # t is any time
    return next((unit for unit in map(unit_of, words) if unit in UNITS), "")


def words_of(title: str) -> str:
    """Return a title in lower case, without accents, and with single spaces between its words."""
    spaced = unicodedata.normalize("NFKD", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", title)).casefold()
    plain = "".join(letter for letter in spaced if not unicodedata.combining(letter))
    return " ".join(re.split(r"[\s_.:()\[\]/*-]+", plain)).strip()
