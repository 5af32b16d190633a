{%- if let Some(tune) = f.tune %}
{%- for table in tune.tables %}

/* {{ table.about }} */
static BQG_STORED const {{ f.work }} {{ f.snake }}_table{{ table.number }}[{{ table.rows }}][{{ table.columns }}] = {
{{ table.text }}
};
{%- endfor %}
{%- if !tune.updates.is_empty() %}

/* The factors with the spec's values. */
static BQG_STORED const {{ f.work }} {{ f.snake }}_factors[{{ f.presets.len().max(1) }}][{{ tune.factors }}] = {
{{ tune.starts }}
};
{%- endif %}
{%- for (flag, code) in tune.updates %}

/* The coefficients of a section with several knobs, from their factors. */
static inline BQG_PLACED void {{ f.snake }}_update{{ flag + 1 }}({{ f.snake }}_state *s)
{
{{ code.each }}
}
{%- endfor %}
{%- for setter in tune.setters %}

{{ entry }} void {{ f.snake }}_set_{{ setter.name }}({{ f.snake }}_state *s, {{ setter.request }} {{ setter.unit }})
{
{%- if !setter.code.reads_input %}
    (void){{ setter.unit }};
{%- endif %}
{%- if !setter.factors.is_empty() %}
    if (s->tuned[{{ setter.flag }}] == 0u) {
{%- for at in setter.factors %}
        s->factors[{{ at }}] = BQG_READ({{ f.snake }}_factors)[{% if f.has_presets() %}s->preset{% else %}0{% endif %}][{{ at }}];
{%- endfor %}
    }
{%- endif %}
{{ setter.code.each }}
{%- if setter.updates %}
    {{ f.snake }}_update{{ setter.flag + 1 }}(s);
{%- endif %}
    s->tuned[{{ setter.flag }}] = 1;
}
{%- endfor %}
{%- endif %}
{%- if f.has_presets() %}

{{ entry }} void {{ f.snake }}_select({{ f.snake }}_state *s, {{ f.snake }}_preset preset)
{
    const uint32_t index = (uint32_t)preset;
    if (index < {{ f.presets.len() }}{% if f.tune.is_some() %} && index != s->preset{% endif %}) {
        s->preset = index;
{%- if let Some(tune) = f.tune %}{% for setter in tune.setters %}{% if let Some(kept) = setter.kept %}
        if (s->tuned[{{ setter.flag }}] != 0u) {
            {{ f.snake }}_set_{{ setter.name }}(s, {% if setter.request != f.work %}({{ setter.request }}){% endif %}s->factors[{{ kept }}]);
        }
{%- endif %}{% endfor %}{% endif %}
    }
}
{%- endif %}
