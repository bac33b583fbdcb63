# Every answer is worked by hand. dbt compares exactly, so the fractions are powers of a half.
unit_tests:
  - name: deaths_of_unknown_age_follow_their_code_then_all_causes_then_usual_rates
    model: deaths_by_code
    description: |
      - C34's 4 follow its own 2 and 6.
      - I21 has 2 placed deaths, which may place 2² of its 16. The other 12 follow all causes, of
        which 4 are young and 12 old.
      - Nothing is placed in 2020. The usual rates are 4/512 and 12/512, each with 1/1024 more, so
        288 and 224 people would have deaths in the ratio of 81 to 175.
    given:
      - input: source('raw', 'deaths')
        format: csv
        rows: |
          population,stratum,sex,year,code,age_from,deaths
          p,all,male,2019,C34,0,2
          p,all,male,2019,C34,70,6
          p,all,male,2019,C34,,4
          p,all,male,2019,I21,0,2
          p,all,male,2019,I21,,16
          p,all,male,2019,J18,65,6
          p,all,male,2020,J18,,256
      - input: ref('unplaced_deaths')
        format: csv
        rows: |
          id,population,stratum,sex,year,code,deaths
          1,p,all,male,2019,C34,4
          2,p,all,male,2019,I21,16
          3,p,all,male,2020,J18,256
      - input: ref('band_of_age')
        format: csv
        rows: |
          population,age,age_from
          p,0,0
          p,65,65
          p,70,65
      - input: ref('kept_cells')
        format: csv
        rows: |
          cell_id,population,stratum,sex,year,age_from,deaths,exposure
          1,p,all,male,2019,0,4,224
          2,p,all,male,2019,65,12,288
          3,p,all,male,2020,0,0,288
          4,p,all,male,2020,65,0,224
      - input: ref('numbered_codes')
        format: csv
        rows: |
          code_id,population,code
          1,p,C34
          2,p,I21
          3,p,J18
      - input: source('raw', 'populations')
        rows: [{population: p}]
    expect:
      rows:
        - {code_id: 1, cell_id: 1, deaths: 2}
        - {code_id: 1, cell_id: 2, deaths: 6}
        - {code_id: 2, cell_id: 1, deaths: 2}
        - {code_id: 3, cell_id: 2, deaths: 6}
        # By their own code
        - {code_id: 1, cell_id: 1, deaths: 1}
        - {code_id: 1, cell_id: 2, deaths: 3}
        - {code_id: 2, cell_id: 1, deaths: 4}
        # By all causes
        - {code_id: 2, cell_id: 1, deaths: 3}
        - {code_id: 2, cell_id: 2, deaths: 9}
        # By usual rates
        - {code_id: 3, cell_id: 3, deaths: 81}
        - {code_id: 3, cell_id: 4, deaths: 175}

  - name: ill_defined_deaths_go_to_the_diseases_of_their_cell
    model: deaths_by_code
    description: Men's 4 are split as 6 to 2, with none for the injuries. Women have no disease to take theirs.
    given:
      - input: source('raw', 'deaths')
        format: csv
        rows: |
          population,stratum,sex,year,age_from,code,deaths
          p,all,male,2019,0,C34,6
          p,all,male,2019,0,I21,2
          p,all,male,2019,0,R99,4
          p,all,male,2019,0,X70,8
          p,all,female,2019,0,R99,5
      - input: ref('unplaced_deaths')
        rows: []
      - input: ref('band_of_age')
        rows: [{population: p, age: 0, age_from: 0}]
      - input: ref('kept_cells')
        format: csv
        rows: |
          cell_id,population,stratum,sex,year,age_from
          1,p,all,male,2019,0
          2,p,all,female,2019,0
      - input: ref('numbered_codes')
        format: csv
        rows: |
          code_id,population,code,is_ill_defined,is_disease
          1,p,C34,false,true
          2,p,I21,false,true
          3,p,R99,true,false
          4,p,X70,false,false
      - input: source('raw', 'populations')
        rows: [{population: p, redistribute: ill_defined}]
    expect:
      format: csv
      rows: |
        cell_id,code_id,deaths,redistributed
        1,1,6,3
        1,2,2,1
        1,3,4,-4
        1,4,8,0
        2,3,5,0

  - name: a_year_takes_half_of_the_counts_at_its_two_ends
    model: exposure_parts
    description: |
      - 31 December 2018 is 1 January 2019.
      - The border moved on 1 January 2020, so 2019 ends on the old territory and 2020 starts on the new.
      - 2021 has a mid-year count, which is preferred. 2018 and 2022 each lack an end.
    given:
      - input: source('raw', 'exposures')
        format: csv
        rows: |
          population,stratum,sex,age_from,year,kind,territory,exposure
          p,all,male,0,2018,december,,100
          p,all,male,0,2020,january,old,120
          p,all,male,0,2020,january,new,200
          p,all,male,0,2021,january,,220
          p,all,male,0,2021,mid_year,,225
          p,all,male,0,2022,january,,240
      - {input: ref('intercensal_exposures'), rows: []}
    expect:
      format: csv
      rows: |
        year,part,kind,exposure
        2019,opening,january,50
        2019,closing,january,60
        2020,opening,january,100
        2020,closing,january,110
        2021,whole,mid_year,225

  - name: a_band_has_an_exposure_only_if_all_its_ages_are_known
    model: banded_exposures
    description: |
      - The town's bands add up their ages, and the two ends of the year.
      - The village lacks ages 70-79 at the end of the year, so its younger band is unknown.
      - The hamlet has no row at 80+ and one death, so nobody is there. The village's 9 deaths belie that.
    given:
      - input: ref('exposure_parts')
        format: csv
        rows: |
          population,sex,year,kind,stratum,part,age_from,age_to,exposure
          p,male,2019,january,town,opening,60,69,30
          p,male,2019,january,town,opening,70,79,20
          p,male,2019,january,town,closing,60,79,54
          p,male,2019,january,town,opening,80,,10
          p,male,2019,january,town,closing,80,,11
          p,male,2019,january,village,opening,60,79,8
          p,male,2019,january,village,closing,60,69,5
          p,male,2019,january,hamlet,opening,60,79,2
          p,male,2019,january,hamlet,closing,60,79,3
      - input: ref('band_of_age')
        format: csv
        rows: |
          population,age,age_from,age_to
          p,60,60,79
          p,70,60,79
          p,80,80,
      - input: ref('death_cells')
        format: csv
        rows: |
          population,sex,year,stratum,age_from,deaths
          p,male,2019,village,80,9
          p,male,2019,hamlet,80,1
      - input: source('raw', 'absent_rows')
        rows: [{population: p, unknown_strata: "[]"}]
    expect:
      format: csv
      rows: |
        stratum,age_from,exposure,has_empty_ages
        town,60,104,false
        town,80,21,false
        hamlet,60,5,false
        hamlet,80,0,true

  - name: initial_exposure_is_central_exposure_and_half_of_all_deaths
    model: exposures
    given:
      - input: source('raw', 'stratum_members')
        rows: []
      - input: ref('kept_cells')
        format: csv
        rows: |
          cell_id,year,kind,exposure
          1,2017,mid_year,1000
          2,2018,initial,1000
          3,2019,initial,1000
      - input: ref('deaths_by_code')
        format: csv
        rows: |
          cell_id,code_id,deaths
          1,1,30
          1,2,10
          2,1,60
    expect:
      format: csv
      rows: |
        year,exposure,initial_exposure
        2017,1000,1020
        2018,970,1000
        2019,1000,1000

  - name: a_code_maps_only_where_the_scheme_treats_all_of_it_alike
    model: code_rules
    description: |
      - I25.9 starts with I25, the end of a range. I20-I26 runs past it, and ICD-9 has no ranges here.
      - U07.0 is minor, so it does not split U07.
      - C34 is divided by share, and a label is matched as it is written.
    given:
      - input: ref('numbered_codes')
        format: csv
        rows: |
          population,code_id,icd_revision,code
          p,1,10,I259
          p,2,10,I20-I26
          p,3,10,I26
          p,4,9,410
          p,5,10,U07
          p,6,10,U070
          p,7,10,C34
          p,8,,Heart attack
      - input: source('raw', 'code_ranges')
        format: csv
        rows: |
          population,icd_revision,code,first_code,last_code
          p,10,I259,I259,I259
          p,10,I20-I26,I20,I26
          p,10,I26,I26,I26
          p,9,410,410,410
          p,10,U07,U07,U07
          p,10,U070,U070,U070
          p,10,C34,C34,C34
      - input: source('raw', 'schemes')
        format: csv
        rows: |
          population,scheme,rest_cause,is_built_in
          p,built_in,other,true
          p,own,rest,false
      - input: ref('cause_schemes')
        format: csv
        rows: |
          scheme,cause,icd_revision,first_code,last_code,is_minor
          built_in,heart,10,I20,I25,false
          built_in,vaping,10,U070,U070,true
          built_in,covid,10,U071,U10,false
      - input: source('raw', 'scheme_ranges')
        format: csv
        rows: |
          population,scheme,cause,icd_revision,first_code,last_code,age_from,share,sex
          p,own,smoking,10,C33,C34,0,0.75,all
          p,own,rest,10,C33,C34,0,0.25,all
      - input: source('raw', 'scheme_labels')
        rows: [{population: p, scheme: own, code: Heart attack, cause: heart, age_from: 0, share: 1}]
    expect:
      format: csv
      rows: |
        scheme,code,cause,share,matched_by
        built_in,I259,heart,1,range
        built_in,I20-I26,other,1,split
        built_in,I26,other,1,rest
        built_in,410,other,1,rest
        built_in,U07,covid,1,range
        built_in,U070,vaping,1,range
        built_in,C34,other,1,rest
        built_in,Heart attack,other,1,rest
        own,I259,rest,1,rest
        own,I20-I26,rest,1,rest
        own,I26,rest,1,rest
        own,410,rest,1,rest
        own,U07,rest,1,rest
        own,U070,rest,1,rest
        own,C34,smoking,0.75,range
        own,C34,rest,0.25,range
        own,Heart attack,heart,1,label
