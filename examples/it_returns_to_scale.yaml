# How much of the rise in concentration comes from the size of the fall in the price of IT, and
# how much from large firms' greater need for it?
#   scalebook sweep examples/it_returns_to_scale.yaml -o it_sweep
chapter: it_returns_to_scale
base:
  it_price_before: 0.0203
grid:
  it_price_after: {start: 0.005, stop: 0.02, step: 0.005}
  nonhomotheticity: [0, 0.2, 0.39]
