{%- macro noise(f, quieter) -%}
{%- if f.is_float -%}
({{ f.sample }})(bqg_noise(&seed, {{ quieter }}) >> 8) / 8388608
{%- else if f.work != f.sample -%}
(int16_t)(bqg_noise(&seed, {{ quieter }}) >> 16)
{%- else -%}
bqg_noise(&seed, {{ quieter }})
{%- endif -%}
{%- endmacro -%}

/* Whether this compiler and chip give the generator's bits, from overload down to quiet noise. */
static inline bool {{ f.snake }}_self_test(void)
{
{%- if let Some(tune) = f.tune %}
    static const {{ tune.request }} requests[] = {{ test.requests }};
{%- endif %}
    {{ f.snake }}_state s;
    {{ f.sample }} v[{{ test.block }}{{ f.stride }}];
    uint32_t seed = 1;
    uint32_t digest = bqg_digest(0, {{ f.snake }}_coefficients, sizeof {{ f.snake }}_coefficients, sizeof({{ f.word }}));
{%- if let Some(tune) = f.tune %}{% if tune.rows > 0 %}
    digest = bqg_digest(digest, {{ f.snake }}_table, sizeof {{ f.snake }}_table, sizeof({{ f.work }}));
{%- endif %}{% endif %}

    {{ f.snake }}_reset(&s);
    for (int setting = 0; setting < {{ test.settings }}; setting++) {
{%- if f.tune.is_some() %}
        {{ f.snake }}_set_f0(&s, requests[setting]);
{%- else if f.has_presets() %}
        {{ f.snake }}_select(&s, ({{ f.snake }}_preset)setting);
{%- endif %}
        {{ f.snake }}_prime(&s, {% call noise(f, "2") %}{% endcall %});
        for (int turn = 0; turn < {{ test.rounds }}; turn++) {
            for (size_t i = 0; i < sizeof v / sizeof *v; i++) {
                v[i] = {% call noise(f, "2 * turn") %}{% endcall %};
            }
            {{ f.snake }}_process_block(&s, v, v, {{ test.block }});
            digest = bqg_digest(digest, v, sizeof v, sizeof *v);
        }
    }
    return digest == UINT32_C({{ "{:#010x}"|format(test.answer) }});
}
