"""The words by which columns are known. A new language or synonym is added here and only here."""

import re
import unicodedata
from functools import lru_cache


@lru_cache(maxsize=4096)
def words(name: str) -> tuple[str, ...]:
    """Split 'newCases_7d' into new, cases, 7, d, without case or accents."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).replace("%", " percent ")
    found = tuple(re.findall(r"[^\W\d_]+|\d+", _plain(spaced)))
    # 'Cases per day' are counts, unlike 'cases per million'.
    return tuple(re.sub(r"\bper (day|week)\b", "new", " ".join(found)).split())


def _plain(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


class Terms:
    """Words of one meaning; a final * stands for any ending."""

    def __init__(self, *lines: str) -> None:
        terms = _plain(" ".join(lines)).split()
        self._pattern = re.compile("|".join(term.replace("*", ".*") for term in terms))

    def __contains__(self, word: str) -> bool:
        return self._pattern.fullmatch(word) is not None

    def occur_in(self, name: str) -> bool:
        return any(word in self for word in words(name))

    def make_up(self, name: str) -> bool:
        """Whether the name has no other word."""
        return bool(words(name)) and all(word in self for word in words(name))


# Time
DATE = Terms("date* day ds дата день datum meldedatum jour fecha data dia giorno")
YEAR = Terms("year yr epiyear isoyear год рік jahr année año ano anno jaar")
WEEK = Terms(
    "week wk epiweek isoweek yearweek weekend* weekstart* неделя недели тиждень тижня",
    "woche kw meldewoche semaine semana settimana",
)
SEASON = Terms("season month quarter weekday dow holiday")
START = Terms("start* begin* commenc* weekstart* начал* почат* début inicio inizio")
END = Terms("end ending ended weekend* конец кінець ende fin fim fine")
MMWR = Terms("mmwr cdc epi epiweek")
ISO = Terms("iso isoweek")
VERSIONS = frozenset({("as", "of"), ("asof",), ("vintage",)})
UPDATED = Terms("update* modified extracted downloaded exported")

# Place
COUNTRY = Terms("country countries nation страна країна pays país paese stato")
SUBDIVISION = Terms(
    "region* province* provincia provincie state county district oblast* city municipality",
    "location area territory jurisdiction place geo geography admin canton prefecture",
    "регион* регіон* област* район* город місто субъект bundesland landkreis kreis",
    "département dep ccaa comunidad estado município região gemeente fips nuts",
)
LOCAL = Terms("county district city municipality район* город місто landkreis kreis gemeente")
NOT_A_REGION = Terms("who continent* type level")
NAME = Terms("name* nom nombre nome naam denominazione название назва")
CODE = Terms("code* id iso fips nuts abbr* uid codice código код")
STRATUM = Terms(
    "age* sex* gender indicator measure metric variable target type category status disease",
    "pathogen variant model source outcome",
    "возраст вік пол стать alter* geschlecht edad idade età",
)
QUANTITY = Terms("target indicator measure metric variable outcome")
TOTAL_LABEL = Terms("total* grand sum all overall всего итого всього разом усього gesamt summe")
POPULATION = Terms("population pop inhabitants населен* bevoelkerung bevölkerung población")
LATITUDE = Terms("lat latitude широта")
LONGITUDE = Terms("lon long lng longitude долгота довгота")

# Counts. 'Confirmed deaths' are deaths, so cases come last.
MEASURES = {
    "deaths": Terms(
        "death* dead died deceased fatalit* смерт* умер* помер* летальн* todesf* verstorben*",
        "décès dc fallecid* muert* defunciones óbito* deceduti decessi overleden",
    ),
    "recoveries": Terms(
        "recover* выздоров* одуж* видуж* genesen* guéri* recuperad* guariti hersteld"
    ),
    "admissions": Terms(
        "admission* admitted hospitalisation* hospitalization* госпитализ* госпіталіз*",
        "hospitalisierung* ingresos internações ziekenhuisopname*",
    ),
    "cases": Terms(
        "case cases confirmed infection* infected positive* positivi случа* зараж* заболе*",
        "випад* захвор* підтвердж* подтвержд* fälle faelle fall cas casos casi gevallen",
    ),
}
COUNT = Terms(
    "value* count counts n y number num observation incidence количество кількість anzahl"
)
NEW = Terms(
    "new daily weekly incident inc нов* день сутки добу neu* nouveau* nuevo* novo* nuovi nieuw*"
)
CUMULATIVE = Terms("cum cumul* running накоп* нараст* kumul* acumulad*")
TOTAL = Terms("total* tot всего всього усього gesamt totaal")
FILLER = Terms("of the reported covid 19 за de di")
NOT_A_COUNT = Terms(
    "per rate ratio percent* pct share avg average mean smoothed rolling 7 14 100 100000 million",
    "active current* test tests tested change variazione inzidenz активн* тыс",
)
HOSPITAL = Terms("hosp")
ROW_NUMBER = Terms("unnamed index row no")


def measure_named(name: str) -> str | None:
    return next((measure for measure, terms in MEASURES.items() if terms.occur_in(name)), None)


def measure_labelled(label: str) -> str | None:
    """The measure that a cell such as 'wk inc flu hosp' names. 'Hosp' alone may be occupancy."""
    if NEW.occur_in(label) and HOSPITAL.occur_in(label):
        return measure_named(label) or "admissions"
    return measure_named(label)
