"""The words of headings, in lower case and without accents."""

import re

from amb.series.vocabulary import fold

YEAR_TITLE = r"y|yr|years?|yyyy|jahre?|annees?|anos?|anno|jaar|ar|rok|vuosi|年|年份|年度|西暦|年次|год"
PART_TITLE = (
    r"m|mm|mo|mon|mth|months?|monate?|mois|mes|mese|maand|manad|q|qtr|quarters?|quartale?|trimestre|trim|"
    r"kwartaal|kvartal|weeks?|woche|half|semester|semestre|per|period[eo]?[ns]?|cycle|season|月|季度|四半期|месяц|квартал"
)
DAY_TITLE = re.compile(r"d|dd|day|tag|jour|dia|giorno|dag")
TIME_TITLE = re.compile(
    rf"(?:{YEAR_TITLE}|{PART_TITLE}|{DAY_TITLE.pattern})(?: (?:no|number|num|name|code))?|"
    r"(?:\w+ )?(?:dates?|time|period)(?: period| code| label)?|sasdate|ds|datetime|timestamp|datum|fecha|data|"
    r"年月|月份|日期|时间|日付|時間|시점|날짜|дата|период|"
    r"dato|zeit|zeitraum|tid|tempo|yearmon|yearqtr|year month|(?:yy)?yymm(?:dd)?|ym|yq"
)
# Dates that say when a figure came out, not which period it measures.
RELEASE_TITLE = re.compile(
    r".*(?:releas|updat|vintage|real ?time|valid (?:from|to)|publi|revis|embargo|stand|base|mise a jour).*"
)
VALUE_TITLE = re.compile(r"values?|valeur|valore?|wert|waarde|data ?value|observation|obs|total|val")
KEY_TITLE = re.compile(
    r"(?:.* )?(?:id|code|key|series?|name|country|area|geo|region|state|location|variable|indicator|item|"
    r"sector|industry|measure|unit|ticker|vector|coordinate|group|category|product|store|pais|pays|land)"
)
# The power of ten by which values are to be multiplied, and the other things that say what a value means.
SCALE_TITLE = re.compile(r"(?:unit )?mult(?:iplier)?|magnitude|scalar (?:id|factor)|power ?code(?: code)?|scale")
UNIT_TITLE = re.compile(
    r"currency(?: code)?|ccy|wahrung|devise|moneda|valuta|units?(?: of)?(?: measure| code)?|uom(?: id)?|einheit|"
    r"unite|unidade?|base (?:per|period|year)"
)
STATUS_TITLE = re.compile(
    r"(?:.* )?(?:status|flags?|conf|footnotes?|notes|comments?|remarks?|decimals|mult|multiplier|magnitude|scalar|"
    r"terminated)(?: codes?| id| factor)?|codes|note|base (?:per|period|year)|power ?code(?: code)?|time format"
)
# Numbers that name or count rows, and measure nothing.
CODE_TITLE = re.compile(
    r"(?:.* )?(?:id|code|coordinate)|idbank|no obs|key|unnamed \d+|row|index level \d|level \d|nr|t"
)


COUNTER_TITLE = re.compile(r"|i|n|no|x|idx|index|obs|observation|line|num|number|rownames?|\d+")


def is_title(pattern: re.Pattern[str], text: str) -> bool:
    """Match a heading, whatever its case, accents and punctuation."""
    return len(text) < 80 and bool(pattern.fullmatch(" ".join(re.findall(r"[^\W_]+", fold(text)))))
