{%- macro noise(f, quieter) -%}
{%- if f.is_float -%}
({{ f.sample }})(bqg_op_noise(&seed, {{ quieter }}) >> 8) / BQG_CONST(({{ f.sample }})8388608)
{%- else if f.work != f.sample -%}
(int16_t)(bqg_op_noise(&seed, {{ quieter }}) >> 16)
{%- else -%}
bqg_op_noise(&seed, {{ quieter }})
{%- endif -%}
{%- endmacro -%}

{{ entry }} bool {{ f.snake }}_self_test(void)
{
{%- for setter in f.tune.setters %}{% for trial in setter.trials %}
    static BQG_STORED const {{ setter.request }} {{ trial.name }}_requests[] = {{ trial.requests }};
{%- endfor %}{% endfor %}
    {{ f.snake }}_state s;
    {{ f.sample }} v[{{ test.block }}{{ f.stride }}];
    uint32_t seed = BQG_HIDE(UINT32_C(1));
    uint32_t digest = bqg_op_digest(0, {{ f.snake }}_coefficients, sizeof {{ f.snake }}_coefficients, sizeof({{ f.coefficient_type }}));
{%- for table in f.tune.tables %}
    digest = bqg_op_digest(digest, {{ f.snake }}_table{{ table.number }}, sizeof {{ f.snake }}_table{{ table.number }}, sizeof({{ f.work }}));
{%- endfor %}

    {{ f.snake }}_reset(&s);
    for (int setting = 0; setting < {{ test.settings }}; setting++) {
{%- if f.glide.is_some() %}
        {{ f.snake }}_prime(&s, {% call noise(f, "2") %}{% endcall %});
{%- endif %}
{%- if f.has_presets() %}
        {{ f.snake }}_select(&s, ({{ f.snake }}_preset){% if test.settings > f.presets.len() %}(setting % {{ f.presets.len() }}){% else %}setting{% endif %});
{%- endif %}
{%- for setter in f.tune.setters %}{% for trial in setter.trials %}
        {{ f.snake }}_set_{{ setter.name }}(&s, {{ trial.index }}BQG_READ({{ trial.name }}_requests)[setting]);
{%- endfor %}{% endfor %}
{%- if f.glide.is_none() %}
        {{ f.snake }}_prime(&s, {% call noise(f, "2") %}{% endcall %});
{%- endif %}
        for (int turn = 0; turn < {{ test.rounds }}; turn++) {
            for (size_t i = 0; i < sizeof v / sizeof *v; i++) {
                v[i] = {% call noise(f, "2 * turn") %}{% endcall %};
            }
{%- if f.outputs.is_empty() %}
            {{ f.snake }}_process_block(&s, v, v, {{ test.block }});
            digest = bqg_op_digest(digest, v, sizeof v, sizeof *v);
{%- else %}
            {{ f.snake }}_outputs y[sizeof v / sizeof *v];
            {{ f.snake }}_process_block(&s, v, y, {{ test.block }});
            digest = bqg_op_digest(digest, y, sizeof y, sizeof *v);
{%- endif %}
        }
    }
    return digest == UINT32_C({{ "{:#010x}"|format(test.answer) }});
}
