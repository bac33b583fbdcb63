{#
    Places an ICD code on a number line, so that a prefix is an interval: pad with 0 for its start
    and with 9 for its end. I21 runs from 7321000 to 7321999, and holds I219. ICD-11, whose second
    character is a letter, counts in base 36.
#}
{% macro icd_position(code, pad) -%}
    (case when {{ code }}[2] < 'A' then ascii({{ code }}) * 100000 + rpad(substr({{ code }}, 2), 5, '{{ pad }}')::integer else 0
        {%- for weight in [26 * 36 ** 4, 36 ** 4, 36 ** 3, 36 ** 2, 36, 1] %}
        + {{ weight }}::bigint * instr('0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ', rpad({{ code }}, 6, '{{ "Z" if pad else "0" }}')[{{ loop.index }}])
        {%- endfor %}
    end)
{%- endmacro %}


{# Whether the rows of two tables are of one code. A population with no causes has a null one. #}
{% macro same_code(one, other) -%}
    ({{ one }}.population = {{ other }}.population and {{ one }}.icd_revision is not distinct from {{ other }}.icd_revision and {{ one }}.code is not distinct from {{ other }}.code)
{%- endmacro %}


{# Whether a part of a code, from `code_rules`, is for the sex and ages of a cell. #}
{% macro part_fits(cell, part) -%}
    ({{ part }}.sex in ({{ cell }}.sex, 'all') and {{ starts_within(cell, part) }})
{%- endmacro %}


{#
    Whether a range lies in the chapter of symptoms. From ICD-10 on, cot deaths are a cause.
    ICD-11's chapter also has sudden death in epilepsy (MH15), and the codes that WHO's map takes
    back to a disease, such as cardiac arrest (MC82) and bleeding of the gut (ME24.9).
#}
{% macro is_ill_defined(revision, first, last) -%}
    {%- set causes_in_icd11 = [
        'MA1411', 'MA141D', 'MA150', 'MB2112', 'MB407', 'MB43', 'MB4800', 'MB50-MB51', 'MB53-MB56',
        'MB5Z', 'MC12-MC15', 'MC18-MC1D', 'MC20', 'MC40-MC41', 'MC813', 'MC82', 'ME24-ME24A5', 'ME24Y',
        'ME60', 'ME63', 'ME640', 'ME662', 'ME67', 'ME82', 'ME84-ME85', 'ME920', 'ME93', 'MF30-MF4Y',
        'MF5020-MF5021', 'MF5023-MF5024', 'MF54', 'MF56', 'MF80-MF85', 'MF960', 'MG3004', 'MG50-MG55',
        'MH11', 'MH15',
    ] -%}
    (case {{ revision }}
        when 11 then {{ first }}[1] = 'M' and {{ last }}[1] = 'M'
            {%- for codes in causes_in_icd11 %}
            {%- set ends = codes.split('-') %}
            and not ({{ first }} >= '{{ ends[0] }}' and {{ last }}[:{{ ends[-1] | length }}] <= '{{ ends[-1] }}')
            {%- endfor %}
        when 10 then {{ first }}[1] = 'R' and {{ last }}[1] = 'R' and not ({{ first }}[:3] = 'R95' and {{ last }}[:3] = 'R95')
        else {{ first }} >= '780' and {{ last }} < '800'
    end)
{%- endmacro %}


{# Whether a range holds only external causes, or the injuries that come of them. #}
{% macro is_external(revision, first, last) -%}
    (case {{ revision }}
        when 11 then {{ first }} >= 'N' and {{ last }} < 'Q'
        when 10 then {{ first }} >= 'V' and {{ last }} < 'Z' or {{ first }} >= 'S' and {{ last }} < 'U' or {{ first }} >= 'U01' and {{ last }} < 'U04' or {{ first }} >= 'U50' and {{ last }} < 'U51'
        else {{ first }} >= '800'
    end)
{%- endmacro %}
