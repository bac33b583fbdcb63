seeds:
  - name: cause_schemes
    description: |
      One row an ICD range of a built-in scheme. Both ends match by prefix. A wider code or range
      that spans one that `is_minor` is not split by it.

      All but `chapters` in ICD-10 and `leading` in ICD-8 to 10, which their papers give, are
      model-labelled from the ICD's titles. These are the choices made.

      - ICD-7: stroke (330-334) is circulatory and asthma (241) respiratory, as in later revisions.
        Other diseases stay in their revision's chapter.
      - ICD-8 and 9: 0000 is cholera in ICD-8. In ICD-9 it is ONS's neonatal death with no cause,
        and so `other`. AIDS is 042-044, 279.5 and 279.6.
      - ICD-10: Covid-19 is U07-U10, less U07.0, which is vaping. The nature of an injury (S00-T98)
        is `other`. Terrorism (U01-U03) and adjourned inquests (U50) are external causes, U03 as
        suicide and the rest as homicide, but `chapters` keeps them in `other`, as its paper does.
      - ICD-11: stroke (8B00-8B2Z), influenza (1E30-1E32), cellulitis (1B70-1B71) and systemic
        autoimmune disease (4A40-4A4Z) stay with their causes in ICD-10. Covid-19 is RA01-RA03.
        So do Alzheimer's dementia (6D80), prion diseases (8E00-8E0Z), boils (1B74-1B75), and three
        nervous diseases among the strokes. The commoner diseases in the chapter of symptoms go back
        to their own: paralysis, cardiac arrest, bleeding and perforation of the gut, ulcers of the
        skin, back pain and sudden death in epilepsy. Stroke is too large to be minor, so chapter
        8 as one range goes to `other`.
      - `ischaemic_heart` takes ICD-7 422.1, myocardial degeneration with arteriosclerosis.
      - `liver_cancer` takes tumours not stated to be primary, as C22 does: ICD-8 197.8 and ICD-7
        156. The last also holds secondary tumours, so the cause falls at ICD-8.
      - `other_digestive_cancers` takes the lip, mouth and pharynx, as `digestive_cancers` does.
      - `chronic_lower_respiratory` takes ICD-8 519.3-519.8, where ONS filed obstructive disease.
      - `traffic_accidents` is all land transport, since ICD-10 tells traffic apart only by the
        fourth character.
      - `self_harm`, `homicide` and `self_harm_violence` leave out undetermined intent, and late
        effects (Y87), so that no scheme splits a three-character ICD-10 code.
      - `drug_dependency` takes accidental poisoning by drugs (X40-X44), and not the paper's other
        poisons (X46-X49). It falls at ICD-8, which sets apart poisoning of undetermined intent.
      - `dementia_alzheimers` in `risk_factors` takes unspecified psychosis (ICD-7 309, ICD-8 299,
        ICD-9 298.9), where dementia with no qualifier was filed. In `leading` it jumps at ICD-9, as
        the paper takes 331 and 298 but not their forerunners. `alzheimers` has no code before
        ICD-9.
      - `other_digestive` gains mesenteric infarction from the circulatory chapter at ICD-9.
      - `leading` mends three slips of its paper: J00-I99 is J00-J99, ICD-9's other cancers take
        186-239, and dementia takes F00-F03. Male breast cancer in ICD-9 (175) is in
        `other_cancers`, as printed.
      - These three-digit codes lie in two causes. In `detailed`: ICD-7 155, 422 and 527, ICD-8 197
        and 519, and ICD-9 331. In `risk_factors`: ICD-8 293, and ICD-9 298, 305 and 331. In
        `leading`: ICD-7 422.
    config:
      column_types: {icd_revision: integer, first_code: varchar, last_code: varchar, is_minor: boolean}

  - name: standard_populations
    description: One row an age band of a built-in standard population.
    config:
      column_types: {age_from: integer, age_to: integer, weight: double}
