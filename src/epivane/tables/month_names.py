"""Names of months and weekdays, full, short and inflected, in nine languages."""

import unicodedata

# English, Russian, Ukrainian, German, French, Spanish, Portuguese, Italian, Dutch.
_MONTHS = (
    "january январь января январе січень січня січні januar jänner janvier enero janeiro "
    "gennaio januari",
    "february февраль февраля феврале лютий лютого лютому februar feber février febrero "
    "fevereiro febbraio februari",
    "march март марта марте березень березня березні märz maerz mrz mär mars marzo março maart mrt",
    "april апрель апреля апреле квітень квітня квітні avril abril aprile",
    "may май мая мае травень травня травні mai mayo maio maggio mei",
    "june июнь июня июне червень червня червні juni juin junio junho giugno",
    "july июль июля июле липень липня липні juli juillet julio julho luglio",
    "august август августа августе серпень серпня серпні août agosto augustus",
    "september сентябрь сентября сентябре вересень вересня вересні septembre septiembre "
    "setiembre setembro settembre",
    "october октябрь октября октябре жовтень жовтня жовтні oktober octobre octubre outubro ottobre",
    "november ноябрь ноября ноябре нояб листопад листопада листопаді novembre noviembre novembro",
    "december декабрь декабря декабре грудень грудня грудні dezember décembre diciembre "
    "dezembro dicembre",
)
_WEEKDAYS = (
    "monday tuesday wednesday thursday friday saturday sunday "
    "понедельник вторник среда четверг пятница суббота воскресенье пн вт ср чт пт сб вс "
    "понеділок вівторок середа четвер п'ятниця субота неділя нд "
    "montag dienstag mittwoch donnerstag freitag samstag sonnabend sonntag "
    "lundi mardi mercredi jeudi vendredi samedi dimanche "
    "lunes martes miércoles jueves viernes sábado domingo "
    "segunda-feira terça-feira quarta-feira quinta-feira sexta-feira "
    "lunedì martedì mercoledì giovedì venerdì sabato domenica "
    "maandag dinsdag woensdag donderdag vrijdag zaterdag zondag"
)
_SHORTEST_MONTH = 3
_SHORTEST_WEEKDAY = 2


def month_number(word: str) -> int | None:
    """1 for 'January', 'janv.', 'января' or 'ENE'; None for any other word."""
    return _MONTH_NUMBERS.get(_plain(word))


def is_weekday(word: str) -> bool:
    return _plain(word) in _WEEKDAY_SPELLINGS


def _plain(word: str) -> str:
    """Without letter case, accents and the dot of an abbreviation."""
    letters = unicodedata.normalize("NFD", word.strip().rstrip(".").casefold())
    return "".join(c for c in letters if not unicodedata.combining(c) and c not in "'\u2019\u02bc")


def _abbreviations(names: str, shortest: int) -> set[str]:
    plain = [_plain(name) for name in names.split()]
    return {name[:length] for name in plain for length in range(shortest, len(name) + 1)}


def _month_numbers() -> dict[str, int]:
    """Every abbreviation that fits one month only: French 'jui' fits two."""
    spellings = [_abbreviations(names, _SHORTEST_MONTH) for names in _MONTHS]
    return {
        spelling: number
        for number, own in enumerate(spellings, start=1)
        for spelling in own
        if sum(spelling in other for other in spellings) == 1
    }


_MONTH_NUMBERS = _month_numbers()
_WEEKDAY_SPELLINGS = _abbreviations(_WEEKDAYS, _SHORTEST_WEEKDAY)
