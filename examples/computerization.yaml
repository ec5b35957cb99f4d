# Who is routinized after 2010, and how fast? Compare routinized_next_productivity_growth_2030s.
chapter: computerization
scenarios:
  - scenario: professionals and managers
  - scenario: as fast as machine operators
    routinized_next_growth: 8.2
  - scenario: managers only, from 2025
    routinized_next: [managers]
    routinized_next_year: 2025
  - scenario: the boom of the 1990s goes on
    industry_productivity_2010.computer: 50
