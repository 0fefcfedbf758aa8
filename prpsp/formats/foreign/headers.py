"""Guesses a column's role from its title, in several languages."""

import re
import unicodedata

ACTIVITY, NAME, DURATION, PREDECESSORS, SUCCESSORS = "activity", "name", "duration", "predecessors", "successors"
ESTIMATES = "optimistic", "most likely", "pessimistic"
EVENTS = "from", "to"  # where activities are the arcs of the network
ROLES = ACTIVITY, NAME, DURATION, PREDECESSORS, SUCCESSORS, *ESTIMATES, *EVENTS
LINKS = PREDECESSORS, SUCCESSORS
ID, TIME, LINK_TYPE, LAG, LEVEL, OTHER = "id", "time", "link type", "lag", "level", "other"

# The first that matches counts. Titles are in lower case, without accents, and with spaces between their words.
PATTERNS = {
    LINK_TYPE: r"^((link|dependency|predecessor|relation(ship)?) )?type$|^relation(ship)? type",
    LAG: r"^((link|dependency|predecessor|time) )?lag( (time|days?|weeks?|hours?|d))?$",
    LEVEL: r"outline level|wbs level|gliederungsebene|nivel de esquema|niveau hierarchique",
    SUCCESSORS: r"\bsuc+es|\bsucc?\b|nachfolg|suivant|opvolg|nastep|\bnext\b|dependents|followed by|\bprecedes\b"
    r"|\bblocks|последу|后续|紧后|後[続續]",
    PREDECESSORS: r"\bprede|\bpreds?\d*\b|\bpre[cq]e?d|\bprec\b|pre ?req|depend(?!ent (task|activit))|\bdeps?\b"
    r"|vorganger|voorgang|anteri|anteced|anteces|poprzed|\bprev|\bfollows|\brequires|blocked by|(start|begin)s? after"
    r"|pendahulu|предш|前置|紧前|先行",
    "from": r"^(from|tail|i|von|(start|from|tail) (node|event))$",
    "to": r"^(to|head|j|nach|(end|to|head) (node|event))$",
    OTHER: r"cost|kost|cout|custo|price|budget|crash|slack|float|puffer|holgura|earl|\blate|start|finish|\bend\b"
    r"|begin|date|^[el][sf]t?$|^[tf]f$|varian|deviat|percent|%|progress|priorit|owner|assign|resource|status"
    r"|critical|actual|remaining|baseline|\blag\b|level|quantity|\btype\b",
    "optimistic": r"optim|otimi|best case|^(o|a|opt|min)$",
    "pessimistic": r"pes+[iy]m|worst case|^(b|p|pess?|max)$",
    "most likely": r"likely|probable|provavel|wahrschein|realist|^(m|ml|tm|most)$",
    DURATION: r"^(?!min|max).*(\bdur|dauer|duur|trvani|czas|\bsure|длительн|продолжит|工期|持续|所要)",
    TIME: r"^(?!.*\b(min|max)\b).*\b(time|days?|weeks?|hours?|months?|length|estimated?|expected"
    r"|tiempo|tempo|temps|zeit|waktu|t|te|du?)\b|врем|时间",
    ID: r"\b(id|no|nr|num|number|code?|codigo|key|label|symbol|wbs)\b|#",
    ACTIVITY: r"^(activit(y|ies|e|eit)|act|ac|tasks?|job|vorgang|actividad|atividade|attivita|tarea|tarefa|tache)$",
    NAME: r"\b(name|nom|nombre|nome|title|bezeichnung)\b",
}
UNITS = re.compile(
    r"\b(?:minutes|hours|days|weeks|months|stunden|tage|wochen|horas|dias|semanas|heures|jours|semaines)\b"
)


def role_of(title: str) -> str:
    """Return the role that a title suggests for its column, such as "duration", or "" if it suggests none."""
    words = _words(title)
    return next((role for role, pattern in PATTERNS.items() if re.search(pattern, words)), "")


def units_in(title: str) -> set[str]:
    """Return the units of time that a title names, such as "weeks"."""
    return set(UNITS.findall(_words(title)))


def _words(title: str) -> str:
    """Return a title in lower case, without accents, and with single spaces between its words."""
    spaced = unicodedata.normalize("NFKD", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", title)).casefold()
    plain = "".join(letter for letter in spaced if not unicodedata.combining(letter))
    return " ".join(re.split(r"[\s_.:()\[\]-]+", plain)).strip()
