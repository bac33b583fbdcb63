unit_tests:
  - name: warnings_and_guesses_become_cells
    model: doubted_cells
    description: |
      - The odd cell is a man's at 70-74, and so within the band 65+, in every cause.
      - The odd pattern names the same cell of 2019, but puts its whole year in doubt.
      - Category I21 is missing in 2020. That reaches `heart` and the total, but not `other`.
      - A cause that was renamed in 2021 leaves the total right. A shock puts nothing in doubt.
      - In 2022, 5 deaths at 70 are guessed, and 4 of unknown age, which follow the known 1 to 3.
    given:
      - input: source('raw', 'problem_scopes')
        format: csv
        rows: |
          population,problem,first_year,last_year,sex,age_from,age_to,cause,is_total_right
          p,odd_cell,2018,2018,male,70,74,,false
          p,odd_age_pattern,2019,2019,male,70,74,,false
          p,missing_cause,2020,2020,,0,,I21,false
          p,odd_cause,2021,2021,,0,,I21,true
          p,mortality_shock,2022,2022,,0,,,false
      - input: source('raw', 'deaths')
        format: csv
        rows: |
          population,stratum,sex,year,age_from,icd_revision,code,deaths,is_guessed
          p,all,male,2022,70,10,I219,5,true
          p,all,male,2022,,10,C349,4,true
          p,all,male,2022,0,10,I219,10,false
      - input: source('raw', 'stratum_members')
        rows: []
      - input: ref('kept_cells')
        format: csv
        rows: |
          population,stratum,sex,year,age_from,age_to,deaths
          p,all,male,2018,0,64,10
          p,all,male,2018,65,,30
          p,all,female,2018,65,,30
          p,all,female,2019,0,64,10
          p,all,male,2020,65,,30
          p,all,male,2021,65,,30
          p,all,male,2022,0,64,10
          p,all,male,2022,65,,30
      - input: ref('code_rules')
        format: csv
        rows: |
          population,icd_revision,code,scheme,cause,age_from,share,sex
          p,10,I219,total,all,0,1,all
          p,10,I219,own,heart,0,1,all
          p,10,C349,total,all,0,1,all
          p,10,C349,own,other,0,1,all
    expect:
      format: csv
      rows: |
        sex,year,age_from,cause,problem,guessed_deaths
        male,2018,65,all,odd_cell,0
        male,2018,65,heart,odd_cell,0
        male,2018,65,other,odd_cell,0
        female,2019,0,all,odd_age_pattern,0
        female,2019,0,heart,odd_age_pattern,0
        female,2019,0,other,odd_age_pattern,0
        male,2020,65,all,missing_cause,0
        male,2020,65,heart,missing_cause,0
        male,2021,65,heart,odd_cause,0
        male,2021,65,other,odd_cause,0
        male,2022,0,all,,1
        male,2022,0,other,,1
        male,2022,65,all,,8
        male,2022,65,heart,,5
        male,2022,65,other,,3
