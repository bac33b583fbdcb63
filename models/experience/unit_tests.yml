# Every answer is worked by hand. dbt compares exactly, so 2020 is split into halves of 183 days.
unit_tests:
  - name: a_life_has_the_sum_of_its_amounts_until_a_death_on_any_row
    model: member_spells
    given:
      - input: source('raw', 'members')
        format: csv
        rows: |
          population,life,sex,stratum,birth_date,entry_date,exit_date,death_date,amount
          p,1,male,a,1950-06-01,2010-01-01,,,100
          p,1,male,b,1950-06-01,2020-03-01,2020-09-30,2020-09-30,950
          p,2,female,a,1940-02-29,2000-01-01,2021-01-01,2021-01-01,10
          p,3,female,a,1930-01-01,1990-01-01,2019-12-31,2019-12-31,10
      - input: source('raw', 'studies')
        rows:
          - {population: p, first_day: 2020-01-01, last_day: 2020-12-31, amount_bands: '[1000]'}
    expect:
      format: csv
      rows: |
        stratum,first_day,last_day,amount,amount_band,ends_in_death,last_age
        a,2020-01-01,2020-02-29,100,0,false,69
        b,2020-03-01,2020-09-30,1050,1000,true,70
        a,2020-01-01,2021-01-01,10,0,false,80

  - name: exposure_splits_at_the_birthday_and_initial_exposure_runs_on_to_the_next
    model: experience
    description: |
      - The man is 69 for the 183 days to 1 July, and 70 for the other 183.
      - The woman dies on 1 July, the 183rd day, which leaves 183 before her birthday.
    given:
      - input: ref('member_spells')
        format: csv
        rows: |
          population,stratum,sex,birth_date,amount,amount_band,first_day,last_day,ends_in_death,last_age
          p,all,male,1950-07-02,100,0,2020-01-01,2021-01-01,false,70
          p,all,female,1940-01-01,10,0,2020-01-01,2020-07-01,true,80
      - input: source('raw', 'studies')
        rows:
          - {population: p, first_day: 2020-01-01, last_day: 2020-12-31}
    expect:
      format: csv
      rows: |
        sex,age,deaths,exposure,initial_exposure,deaths_amount,exposure_amount,initial_exposure_amount,exposure_amount_squared
        male,69,0,0.5,0.5,0,50,50,5000
        male,70,0,0.5,0.5,0,50,50,5000
        female,80,1,0.5,1,10,5,10,50

  - name: a_life_in_force_is_shared_between_its_two_ages
    model: in_force
    description: On 1 January 2020 he is 183 days into a year of age that has 366.
    given:
      - input: ref('member_spells')
        format: csv
        rows: |
          population,stratum,sex,birth_date,amount,amount_band,last_day,last_age
          p,all,male,1949-07-02,100,0,2020-01-01,70
          p,all,male,1949-07-02,900,0,2019-12-31,70
      - input: source('raw', 'studies')
        rows:
          - {population: p, first_day: 2019-01-01, last_day: 2019-12-31}
    expect:
      format: csv
      rows: |
        age,lives,amount
        70,0.5,50
        71,0.5,50
