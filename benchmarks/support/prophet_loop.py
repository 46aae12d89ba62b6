"""What a Prophet user runs on JHU's file: prophet_loop.py FILE AS_OF OUT. It uses no epivane."""

import sys

import pandas as pd
from prophet import Prophet

HORIZON_DAYS = 14


def main(file: str, as_of: str, out: str) -> None:
    table = pd.read_csv(file).drop(columns=["Province/State", "Lat", "Long"])
    totals = table.groupby("Country/Region").sum().T
    totals.index = pd.to_datetime(totals.index, format="%m/%d/%y")
    counts = totals[totals.index < as_of].diff().dropna()
    # Only the days ahead are predicted, which is Prophet's quickest way to the same answer.
    future = pd.DataFrame({"ds": pd.date_range(as_of, periods=HORIZON_DAYS)})
    forecasts = {
        country: Prophet().fit(pd.DataFrame({"ds": counts.index, "y": series})).predict(future)
        for country, series in counts.items()
    }
    pd.concat(forecasts)[["ds", "yhat", "yhat_lower", "yhat_upper"]].to_csv(out)


if __name__ == "__main__":
    main(*sys.argv[1:])
