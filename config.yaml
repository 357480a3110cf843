# yaml-language-server: $schema=docs/settings.schema.json
# The paper's study. Every value here is the default. docs/settings.md has more.
# Lay another file over this one with `--configfile FILE`: mappings merge, and lists replace.

version: 1                    # the format of these settings
results: results              # the folder for all outputs

data:                         # each a list of files; where they overlap, the later file wins
  prices: [data/prices.csv]   # a download that docs/data.md lists, or tidy: period, region, product, price
  sales: [data/sales.csv]     # period, region, sales
  cpi: [data/cpi.csv]         # period, region, cpi; for a file with no region: {path: FILE, region: NAME}
  wages: []                   # for the audit: average earnings, or tidy: period, region, wage
  producer_prices: []         # for the audit: farm prices, or tidy as prices are
  cpi_index: Food             # the member of the CPI table that sets the ceiling
  cpi_max_change: 0.15        # a CPI that moves by more in a month is refused; null: any move is believed
  store_kind: null            # a name or NAICS code; null: all retail trade, or else food stores
  adjustment: null            # seasonally_adjusted or unadjusted; null: adjusted where the file has it
  interpolate: false          # let the study fill a single missing month from the two beside it, with a warning
  snapshot: latest            # the refresh to lay over the files: latest, a snapshot's name, or null
  snapshots: snapshots        # where `fairshelf refresh` keeps them

refresh:
  url: https://www150.statcan.gc.ca/t1/wds/rest/
  timeout: 60                 # seconds to wait for a reply
  retries: 3                  # further tries after a request fails

regions: [Canada]             # in English or French, or: all
products:                     # likewise
  - Apples, per kilogram
  - Eggs, 1 dozen
  - Milk, 2 litres
  - White bread, 675 grams
  - Roasted or ground coffee, 340 grams
baskets: []                   # items of {name, products, weights}; no weights means one unit of each
                              # empty: one basket of the listed products, or food groups under `products: all`

audit:
  base_year: null             # the year that the headlines start from; null: the first whole one
  producers: []               # items of {product, producer}: foods to set against a farm price, beside the plain pairs

window:
  start: 2017-01              # the first month of training
  train_end: 2023-02          # the last month of training; null: the window's end, with no test months
  end: 2024-08                # the last month to price, or: latest

scopes: [single, multi]       # one model for each product, or for each basket
bases: [nominal, real]        # real divides sales and prices by the CPI before fitting
solvers: [lp, sa]             # the linear programme, and simulated annealing

model:                        # the ARDL(p, q) that forecasts and prices
  sales_lags: 2               # p, or: auto
  price_lags: 0               # q for every price, or {product: q}, or: auto
  criterion: bic              # or aic; chooses what is auto, and the `selected` specification
  max_sales_lags: 4           # the largest p to try
  max_price_lags: 3           # the largest q to try
  trend: false                # add a linear trend
  seasonal: false             # add a term for each month of the year
  fixed: []                   # dummies, such as {name: pandemic, start: 2020-03, end: 2020-05}
  controls: []                # further regressors, such as {name: income, path: income.csv, log: true, deflate: true}
  errors: classical           # or hac

ceiling:
  anchor: base_month          # the price that the CPI grows; or previous_month
  base_month: null            # null: the window's first month
  floor_ratio: 0.65           # the floor, as a share of the ceiling

sales_band:                   # multiples of the month's forecast; null switches an end off
  min: 1.0                    # the sales target
  max: 1.15                   # the cap

annealing:
  temperature: 1000           # the first temperature
  cooling: 0.95               # each temperature as a share of the last
  iterations: 500             # moves at each temperature
  tolerance: 1.0e-5           # the least gain (stalled), or the last temperature (frozen)
  stop: stalled               # the paper's conservative stop; or frozen
  repeats: 16                 # runs in all; the first is reported, and all give the range
  seed: 0                     # seeds every run, together with the model's own keys
  start: random               # or lp, to start from the LP's prices

cointegration:
  case: 3                     # Pesaran, Shin and Smith's case, 1 to 5
  replications: 10000         # draws behind each set of critical values
  seed: 0

backtest:
  first_origin: 2021-12       # the last month known to the first forecast
  horizon: 18                 # months ahead, for the backtest and the outlook

frontier:
  points: 6                   # points on each basket's frontier

shelf:                        # a grocer's own sales, for `snakemake price_list`; see docs/price-list.md
  data: null                  # a file, a pattern such as exports/*.csv, or a list; CSV, xlsx, xls, Parquet, zip or gz
  cpi: null                   # a file of the monthly CPI, or {path: FILE, region: NAME}
  columns:                    # store, cost and category are used if the file has them; null switches one off
    period: period
    store: store
    product: product          # null: the file is of one product
    variant: null             # a size or flavour that makes it another product
    name: null                # a name to show beside the product's code
    units: units              # null: each line is one unit
    price: price              # of one unit
    revenue: null             # the line's total, in place of price
    cost: cost                # of one unit
    line_cost: null           # the cost of the whole line, in place of cost
    category: category
    item_id: auto             # the till's own id for an item; auto: a usual heading, if the file has one
    code: auto                # its SKU or barcode
    order: null               # the order or receipt, where only its first line has the store or the date
    weight: null              # where it is filled, it replaces the units
    add_ons: null             # a line that has any does not show the shelf price
    discount: null            # the line's, in money; or a list of columns that add up to it
    tax: null                 # the line's, in money
    tax_rate: null            # such as 13% or 0.13
    margin: null              # as a share of the price, for lines that have no cost
  period: null                # day, week or month; null: the file's own, or weeks where most days have no row
  exclude: []                 # items of {column, values}: rows to leave out, such as tips and refunded orders
  returns: []                 # likewise, rows that are returns though their numbers are not negative
  items: null                 # the till's item export, or several, each a path or {path, columns}; see docs/till.md
  products: null              # files of costs, prices, tax rates and case sizes. They win over items, a later over an earlier
  tax:
    included: false           # whether the price on the shelf includes tax
    rate: null                # for products that have no rate of their own, such as 0.13
    in_sales: null            # whether the sales' amounts include columns.tax; null: as the amounts show
  before_discount: null       # whether the price or revenue is before columns.discount; null: as the lines show
  per_unit: null              # whether columns.discount and columns.tax are for one unit; null: as the lines show
  currency: null              # null: the sign that the file uses, or else $
  promotions: []              # column names
  instruments: []             # column names
  repeats: drop               # rows equal in every column count once; or add
  date_order: null            # dmy, mdy or ymd, where the dates do not settle it
  decimal: null               # "." or ",", where the numbers do not settle it
  book: null                  # the folder of the price book, such as price-book; see docs/weekly.md
  headroom: 0                 # with a book: how far one price may pass its own ceiling, as a share, while the bill holds
  base_period: {start: null, end: null}   # null: with a book the first approved list, and otherwise the data's first year
  pledge: null                # a copy of an earlier run's price_pledge.json, whose base prices then stay
  pass_on_costs: false        # let a supplier's rise through the ceiling
  margin: null                # the share of the price to assume as margin, where a product has no cost
  objective: profit           # or revenue, or units
  next_promotions: []         # items of {product, store, values: {COLUMN: 1}}
  demand:
    deals: true               # tell deals from regular prices, and give each its own elasticity
    counts: true              # fit the units as counts, zeros included; false: least squares on their logs
    drift: true               # let each product's popularity drift
    category_effect: true     # allow for what the rest of the category did in each period
    borrow: true              # shrink each elasticity towards its category's and the shop's
    lagged_units: true        # include the units of the period before
    seasonality: true         # a yearly cycle, and weekdays for daily data
    trend: true               # a linear trend
    basis: real               # divide prices by the CPI before fitting; or nominal
    cross: shrunk             # how rivals' prices enter; or full, or none
    max_rivals: 12            # a category's best sellers are each product's rivals
    error_lags: null          # periods over which shocks may persist; null: by rule
    holdout: 8                # the last weeks, on which accuracy is measured
  rules:
    max_change: 0.10          # as a share of the current price
    max_bill_rise: 0          # how far a store's bill may pass today's, or with a book its targets'; negative: a cut; null: no limit
    max_changes: null         # the most tags to change: a count such as 200, or a share such as 0.1
    min_gain: null            # what a change must gain, as a share of the mean product's revenue; null: 0.005, or with no book 0.0005
    key_items: null           # with a book: products that get no headroom; null: the best-selling tenth
    find_zones: true          # stores that share their prices today keep sharing them
    min_margin: null          # (price - cost) / price, before tax
    competitor: null          # {max_gap: 0.05}: at most so far above the `competitor_price` of the products file
    endings: [9]              # the price's last digits; empty: any
    locked: []                # products that keep their price
    packs: []                 # families, each a list of {product, size}
    own_brands: []            # items of {own, national, gap}
    zones: []                 # items of {name, stores}
    basket_cap: null          # {products, weights, max_cost, max_rise}
    beyond_seen: 0.05         # how far a price may go outside those ever seen
  trial: null                 # try the list on part of the shop: {control_share: 0.5, seed: 0}
  review: null                # for `price_review` with no book: {list: a copy of an earlier price_list table, start: null}
  time_limit: 60              # seconds that GLPK has for one programme, before the fallback takes over
  batch_size: 80000           # about how many prices, each a product in a store, go to one job

batch_size: null              # the most series in one job; null: sized from the study
glpsol: null                  # GLPK's program; null: the packaged one, or else the one on PATH
