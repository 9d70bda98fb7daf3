"""The words of dates, in lower case and without accents."""

import unicodedata

# English, German, French, Spanish, Italian, Portuguese, Dutch, Nordic, Finnish, Polish, Czech and Turkish.
_MONTH_NAMES = """
january januar janner jaenner janvier enero gennaio janeiro januari tammikuu styczen leden ocak
february februar feber fevrier febrero febbraio fevereiro februari helmikuu luty unor subat
march marz maerz mrz mars marzo marco maart mrt marts maaliskuu marzec brezen mart
april avril abril aprile huhtikuu kwiecien duben nisan
may mai mayo maggio maio mei maj toukokuu kveten mayis
june juni juin junio giugno junho kesakuu czerwiec cerven haziran
july juli juillet julio luglio julho heinakuu lipiec cervenec temmuz
august aout agosto augustus augusti elokuu sierpien srpen agustos
september septembre septiembre setiembre settembre setembro syyskuu wrzesien zari eylul
october oktober octobre octubre ottobre outubro lokakuu pazdziernik rijen ekim
november novembre noviembre novembro marraskuu listopad kasim
december dezember decembre diciembre dicembre dezembro desember joulukuu grudzien prosinec aralik
"""
# Catalan, Romanian, Hungarian, Russian, Greek, Bulgarian and Ukrainian, where they differ from those.
_MORE_MONTH_NAMES = """
gener ianuarie январь января ιανουάριος януари січень
febrer februarie февраль февраля φεβρουάριος февруари лютий
marc martie marcius март марта μάρτιος березень
aprilie aprilis апрель апреля απρίλιος април квітень
maig majus май мая μάιος травень
juny iunie junius июнь июня ιούνιος юни червень
juliol iulie julius июль июля ιούλιος юли липень
agost augusztus август августа αύγουστος серпень
setembre septembrie szeptember сентябрь сентября σεπτέμβριος септември вересень
octombrie октябрь октября οκτώβριος октомври жовтень
noiembrie ноябрь ноября νοέμβριος ноември листопад
desembre decembrie декабрь декабря δεκέμβριος декември грудень
"""


def fold(text: str) -> str:
    """Return the text in lower case and without accents."""
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize("NFKD", text.casefold().replace("ı", "i"))
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def _months() -> dict[str, int]:
    """Each name, and each abbreviation of three to five letters that fits one month only."""
    lines = fold(_MONTH_NAMES.strip() + _MORE_MONTH_NAMES).splitlines()
    names = {name: at % 12 + 1 for at, line in enumerate(lines) for name in line.split()}
    fits: dict[str, set[int]] = {}
    for name, month in names.items():
        for letters in (3, 4, 5):
            fits.setdefault(name[:letters], set()).add(month)
    return {short: min(months) for short, months in fits.items() if len(months) == 1} | names | {"mar": 3}


MONTHS = _months()

# Words for a part of the year, with how many such parts a year has.
PARTS = {
    word: parts
    for parts, words in {
        1: "a jj annual annually year total totale average avg ann mean jahr insgesamt jahresdurchschnitt "
        "durchschnitt annee annuel moyenne ano anual media anno annuale jaar totaal",
        2: "h s hj hy half sem semester semestre halbjahr halfjaar",
        4: "q qtr quarter t tr trim trimestre trimester quartal quart qu vj vierteljahr k kw kv kwartaal "
        "kvartal kvartaal kwartał ctvrtleti negyedev trimestrul neljannes ceyrek квартал кв τριμηνο",
        12: "m mm month monat mois mes mese maand 月",
        52: "w wk week woche semaine semana settimana",
    }.items()
    for word in words.split()
}

ROMAN = {word: n for n, word in enumerate(["i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix"], start=1)}
ROMAN |= {"x": 10, "xi": 11, "xii": 12}
ORDINALS = {
    word: n
    for n, words in enumerate(
        [
            "first erstes premier primer primero primo primeiro eerste",
            "second zweites deuxieme segundo secondo tweede",
            "third drittes troisieme tercer tercero terzo terceiro derde",
            "fourth viertes quatrieme cuarto quarto vierde",
        ],
        start=1,
    )
    for word in words.split()
}

# Ordinal endings, particles, weekdays and status marks: they add nothing to a date.
_FILLER = """st nd rd th er re e eme o ste de del di do of to d fy cy yr 年 日 г p r prov provisional preliminary
revised mon tue wed thu fri sat sun monday tuesday wednesday thursday friday saturday sunday"""
FILLER = frozenset(_FILLER.split())
