# A parameter file: scalebook solve quantity_bias -f quantity_bias_three.yaml
# The economy of 2005, with its blue-collar workers split into two halves. Splitting multiplies
# productivity by 2^(α - 1/ν), which leaves every wage and firm size as it was.
occupations: [routine, manual, white]
productivity: [0.608141, 0.608141, 0.672]
skill_weight: [0.038, 0.038, 0.037]
skill_substitution: [0.869, 0.869, 0.941]
span_of_control: [0.278, 0.278, 0.171]
skill_spread: [0.516, 0.516, 0.401]
workers_per_firm: [4.68, 4.68, 2.71]

# Remove the # to let markups, or the span of control, rise with firm type.
# markup_rise: 0.2
# span_elasticity: [0.03, 0, 0]
