"""What each product will sell, and how sure that is.

    demand on a day = level × season × weekday × holiday × lift × dip

| Part | Method | Module |
| --- | --- | --- |
| lift | regression on price cuts and advertising | price_effects, usual_mix, promotions |
| dip | attraction model of a group's shares | dips |
| holiday | ratio to a moving average; yearly closures | holiday_effects, opening |
| weekday, season | multiplicative indexes, shrunk | weekdays, season |
| level | exponential smoothing, corrected by boosted trees | smoothing, learning |

`fitting` learns what the catalogue shares, and `predicting` makes a `Forecast` of the baseline.
`events.demand_under` adds promotions, closures and launches, and gives the `Demand` that plans use.
"""
