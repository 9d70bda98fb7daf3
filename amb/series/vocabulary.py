"""The words of dates, in lower case and without accents."""

import re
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
# Indonesian, Slovak, Slovene, Baltic, Arabic and Thai. Their abbreviations would collide with the others'.
_WHOLE_MONTH_NAMES = """
jaanuar sausis janvaris يناير มกราคม
veebruar vasaris februaris فبراير กุมภาพันธ์
maret marec kovas مارس มีนาคม
aprill balandis أبريل เมษายน
geguze maijs مايو พฤษภาคม
junij juuni birzelis junijs يونيو มิถุนายน
julij juuli liepa julijs يوليو กรกฎาคม
agt avgust rugpjutis augusts أغسطس สิงหาคม
rugsejis septembris سبتمبر กันยายน
oktoober spalis oktobris أكتوبر ตุลาคม
nopember lapkritis novembris نوفمبر พฤศจิกายน
detsember gruodis decembris ديسمبر ธันวาคม
"""


def fold(text: str) -> str:
    """Return the text in lower case and without accents."""
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize("NFKD", text.casefold().replace("ı", "i"))
    return unicodedata.normalize("NFC", "".join(letter for letter in letters if not unicodedata.combining(letter)))


def _numbered(table: str) -> dict[str, int]:
    """Return the month of each name in a table that has a line for each month."""
    return {name: at % 12 + 1 for at, line in enumerate(fold(table).strip().splitlines()) for name in line.split()}


def _months() -> dict[str, int]:
    """Each name, and each abbreviation of three to five letters that fits one month only."""
    names = _numbered(_MONTH_NAMES.strip() + _MORE_MONTH_NAMES)
    fits: dict[str, set[int]] = {}
    for name, month in names.items():
        for letters in (3, 4, 5):
            fits.setdefault(name[:letters], set()).add(month)
    return {short: min(months) for short, months in fits.items() if len(months) == 1} | names | {"mar": 3}


MONTHS = _numbered(_WHOLE_MONTH_NAMES) | _months()

# Words for a part of the year, with how many such parts a year has.
PARTS_OF_YEAR = {
    word: parts
    for parts, words in {
        1: "a jj annual annually year total totale average avg ann mean jahr insgesamt jahresdurchschnitt "
        "durchschnitt annee annuel moyenne ano anual media anno annuale jaar totaal sum subtotal summe gesamt",
        2: "h s hj hy half sem semester semestre halbjahr halfjaar",
        4: "q qtr quarter t tr trim trimestre trimester quartal quart qu vj vierteljahr k kw kv kwartaal "
        "kvartal kvartaal kwartał ctvrtleti negyedev trimestrul neljannes ceyrek квартал кв τριμηνο triwulan quy",
        12: "m mm month monat mois mes mese maand thang",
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
_FILLER = """st nd rd th er re e eme o ste de del di do of to d fy cy yr г p r prov provisional preliminary prelim
est revised prel rev estimate estimated forecast projected proj actual final f vorl vorlaufig provisoire provvisorio
provisorio avance год года рік року р rok roku ar vuosi yil yili metai gads aasta ev godina anul ετος tahun ปี
mon tue wed thu fri sat sun monday tuesday wednesday thursday friday saturday sunday"""
FILLER = frozenset(fold(_FILLER).split())

# The year before each era's first: those of Japan, with the initials that its offices use, and that of Taiwan.
_ERAS = {"明治": 1867, "大正": 1911, "昭和": 1925, "平成": 1988, "令和": 2018, "民國": 1911, "民国": 1911}
_ERAS |= {"S": 1925, "H": 1988, "R": 2018, "": 1911}
ERA = "明治|大正|昭和|平成|令和|民[國国]"
# H1 and S2 are halves of a year, and three digits can only count Taiwan's years.
_ERA_YEAR = re.compile(
    rf"({ERA}|^[SHR](?=[0-9元]+(?:年|\.[0-9]+\.))|^(?:R|[SH](?![12]\.))(?=[0-9]+\.[0-9])|"
    r"^(?=1[0-9]{2} ?(?:年|[MQ][0-9]))) ?([0-9]{1,3}|元)(?![0-9])"
)
_NUMERALS = ["一", "二", "三", "四", "五", "六", "七", "八", "九", "十", "十一", "十二"]
_EASTERN = {
    "上半年|上半期|上期|상반기": " h1 ",
    "下半年|下半期|下期|하반기": " h2 ",
    "(?:年|연)?(?:平均|평균)|全年|年計|合計|合计|연간": " annual ",
    "季度?|四半期|분기": " q ",
    "月份?|월": " m ",
    "(?<![0-9])([0-9]{4}) ?(?:年度?|년도?)": r"\1 ",  # two digits may count the years of an era
    "[第期末日제일]": " ",
    "[~〜]": "-",
}


def in_latin(text: str) -> str:
    """Respell a Chinese, Japanese or Korean date, with the Gregorian year in place of an era's.

    >>> in_latin("平成２０年３月").split(), in_latin("2015年第四季度").split()
    (['2008', '3', 'm'], ['2015', '4', 'q'])
    """
    text = unicodedata.normalize("NFKC", text)
    text = _ERA_YEAR.sub(lambda era: str(_ERAS[era[1]] + int(era[2].replace("元", "1"))), text)
    if text.isascii():
        return text
    text = re.sub(r"([0-9]{4})(年?) ?\(\1年?\)", r"\1\2", text)  # a year that was given both ways
    text = re.sub("十[一二]?|[一二三四五六七八九](?!半期)", lambda name: str(_NUMERALS.index(name[0]) + 1), text)
    for pattern, latin in _EASTERN.items():
        text = re.sub(pattern, latin, text)
    return text.strip()
