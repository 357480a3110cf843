"""From a till's exports to sales by period, and a catalogue. The entry is `shop.read_shop`.

Data passes one way: `tables/` reads the cells of any table, `lines/` parses the exports into lines of sale, and
`sales/` cleans the lines and adds them up by period.
"""
