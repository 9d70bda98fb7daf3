"""Every threshold of identification, with its unit and reason. A deviance is -2 ln L.

A penalty is what a term must save in deviance, or reach in Wald's statistic, to be kept. The penalties for
departures and the drift, and the outliers' level, were picked among a few round values by forecast errors and
revisions on the M3 series.
"""

ROUNDING = 1e-11  # of the largest value: smaller residuals are an exact fit
SPARE_VALUES = 3  # degrees of freedom that a fit must leave

# Logs or levels
LOG_MARGIN = 2.0  # deviance by which levels must beat logs, as in X-13ARIMA-SEATS
GROWTH_MARGIN = 10.0  # and more for each unit by which the log of the level has moved: growth is read in percent
VOLATILITY_SPREAD = 1.0  # sd of the log of the variance from block to block
CLOSE_CALL = 6.0  # deviance by which levels may trail, and still get ARMA coefficients of their own
LARGEST_RATE = 50.0  # percent: a series that goes higher is not taken for an interest rate
NEAR_ZERO = 0.1  # share of a rate's high values
RATE_FALL = 3.0  # factor by which it must have fallen to there, so that growth from a small start does not count
MAGNIFIED = 1.5  # factor by which its changes in logs must be larger near zero than elsewhere
BLOCK_YEARS = 5  # the least over which growth and volatility are taken as steady
BLOCK_VALUES = 20  # the fewest values in such a block

# Seasons
SEASONAL_LEVEL = 0.01  # size of the tests for seasons
SEASONAL_CERTAIN = 1e-5  # p-value below which no other regular part is tried
WAVE_HINT = 0.2  # p-value of the annual wave under the default model, above which it is not tested further
SEASONAL_WAVES = (1, 3, 8)  # harmonics of the year that each test of weeks takes
SEASONAL_SUPPORT = 0.1  # p-value of a fixed pattern that lets the changes' autocorrelation count
REGULAR_STEPS = 0.5  # share of the years in which a seasonal step comes at its date

# The calendar of months and quarters
CALENDAR_LEVEL = 0.05  # size of the test of each term
CALENDAR_ENTRY = 0.01  # size for the first term: once there is one, others are likely
CALENDAR_ENTRY_PLAIN = 1e-5  # the same without seasons: such data are mostly adjusted, for the calendar too
HOLIDAYS_MARGIN = 2.0  # deviance by which a country's holidays must beat plain weekdays, at each pass
CALENDAR_TURNS = 3  # in which the calendar and then the outliers are chosen, at most
REGRESSOR_LEVEL = 0.05  # size of the test of a user's regressor, where one is asked for

# Days and weeks test about a hundred terms at once.
TERM_PENALTY = 6.0  # Wald's statistic for a calendar coefficient (p = 0.014)
HARMONIC_PENALTY = 4.0  # Akaike's, for each further cosine and sine in the year of days
FIRST_TERM_PENALTY = 12.0  # what the calendar, or the year, must save beyond those penalties to be kept at all
FIRST_WAVE_PENALTY = 40.0  # the same for the harmonics of weeks. Picked by revisions: a weak set is unstable
CUSTOMARY_PENALTY = 12.0  # Wald's statistic for one of a dozen days that are kept by custom: p = 0.0005
RECURRING_PENALTY = 25.0  # Wald's statistic for a day that a search found among some 4,000: p = 6e-7
WEEKLY_RECURRING_PENALTY = 50.0  # the same in weeks, whose seasonal can stand in for a faint one
RECURRING_SCORE = 12.0  # the score at which the search proposes one. The terms already there take part of it
YEARLY_SIZE = 2.0  # sds by which a yearly day must stand out on average. Fainter ones come and go between runs
RECURRING_SHARE = 0.75  # of its days, on which it must pass one sd on the same side
FEWEST_FOR_SCALE = 26  # values around a date from which that sd is taken, if they cover over two months
MOST_RECURRING = 30  # terms that one search proposes
RECURRING_ROUNDS = 3  # searches, each with the last one's terms in the regression
SHUTDOWN_PENALTY = 50.0  # Wald's statistic for a run of days: one of 200,000, and not a mere wave of the year
SHORTEST_SHUTDOWN = 4  # days
LONGEST_SHUTDOWN = 63  # days
SHUTDOWN_SIZE = 2.0  # robust sds by which half of its days must depart from the level
SHUTDOWN_YEARS = 0.7  # share of the years in which it must show
MOST_SHUTDOWNS = 4
LEVEL_WEEKS = 21  # of the running median from which a shutdown departs: over twice the longest
VALUES_A_TERM = 3  # that a regression of days or weeks needs; twice as many before the waves of the month enter
CLEAR_YEAR = 200.0  # deviance beyond the penalties, under the default model, at which no other model is tried
SCALE_SLACK = 1.25  # factor on an outlier's penalty within which logs and levels are taken to agree
OUTLIER_ROUNDS = 6  # of adding every peak of the scan
PEAK_SPACING = 2  # dates on either side of a peak at which no other is added in the same round
DISTORTED = 0.75  # share of σ² that the outliers leave, below which they are sought again with the new effects
EPISODE_SPACING = 13  # weeks or days between the outliers of one episode, at most
LONGEST_FREQUENT_RUN = 200  # weeks or days, which bounds the time

# Outliers
FALSE_ALARMS = 0.05  # bound on the share of clean Gaussian series in which an outlier is found
SEASONAL_YEARS = 2  # whole years on either side of an SO, without which it is two AOs
SEASONAL_DISCOUNT = 0.8  # on the gain of an SO: it is rare, and a false one bends the factors of every earlier year
MOST_OUTLIERS = 60  # that one search adds
MOST_CELLS = 6_000_000  # outliers times values, which bounds time and memory in very long series
CHANGING_SHARE = 0.75  # of the dates: where fewer change, the median residual says nothing of σ
FAINT = 0.15  # of the sum of squares: an outlier that explains less hardly moves the ARMA coefficients
FEWEST_ROUNDINGS = 5  # dates: fewer equal departures from the usual change are events, and not rounding
ROUNDING_STEPS = 1.5  # units of the last printed digit, below which an effect is rounding
ROUNDED_SHARE = 0.9  # of the dates at which rounding must explain all of the roughness of a curve without noise
SMOOTH_RATIO = 0.05  # fourth over second differences, below which a series has no noise. In white noise it is 3.4
JUMP_RATIO = 0.5  # the same, above which such a series jumps at a date. Any AO, LS or TC gives 1 or more

# Episodes
SHOCK = 3.0  # squared jump that starts an episode, in outlier penalties: about 7 innovation sds
COLLAPSE = 20.0  # the same, about 17 sds, at which the least error in its shape is itself an outlier
COLLAPSE_DATE_PENALTY = 2.0  # deviance: Akaike's, for each further date of a run after a collapse
SHORTEST_RUN = 3  # dates: the search for single outliers finds a shorter run
LONGEST_RUN = 3  # years
EXTRAPOLATED = 1 / 3  # share of an open run's peak that may be the model's drift. In 2020 it was a fifth at most

# Uneven seasonal peaks and typing errors
UNEVEN = 2.0  # innovation sds by which the changes into a season must vary for its peak to count as uneven
UNEVEN_YEARS = 3  # other years in which that season must have had outliers
SLIP_FACTOR = 10**0.5  # by which a value must be off to be a typing error: nearer to tenfold than to no error
CALM_NEIGHBOUR = 0.1  # share of a fall, in logs, that a neighbour may show if it is a typing error

# Orders
SEARCH_PRECISION = 0.02  # in the log-likelihood, while models are compared
LARGEST_SEARCHED = 3  # regular AR or MA order
# Deviance for leaving the airline model's ARMA orders, its d or its D, beyond what BIC asks. It is "positive
# evidence" on the scale of Kass and Raftery (1995). A steady choice is revised less.
DEPARTURE = 3.0
DRIFT_PENALTY = 2.0  # deviance: only Akaike's, since leaving out a true drift spoils every forecast
LASTING_SWING = 100.0  # deviance for a model whose irregular holds a swing: almost any other is better
REPLACEMENT = 6.0  # deviance for a model that must be replaced, whose irregular then has no variance
