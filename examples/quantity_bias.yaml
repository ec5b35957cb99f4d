# Spans of control in each occupation, from below the estimates for 2005 to those for 2015.
chapter: quantity_bias
preset: "2005"
grid:
  span_of_control.blue: [0.2, 0.278, 0.352]
  span_of_control.white: [0.171, 0.21]
