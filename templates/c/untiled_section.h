{% for line in pass.about %}{% if loop.first %}/* {% else %}
 * {% endif %}{{ line }}{% endfor %} */
static inline BQG_PLACED {% if f.sweeps %}void{% else %}{{ f.passed }}{% endif %} {{ f.snake }}_{{ pass.name }}({{ f.snake }}_state *s, {{ f.multi("size_t channel, ") }}{% if pass.count > 1 %}size_t at, {% endif -%}
{% if f.sweeps %}const {{ f.sample }} *in, {{ f.sample }} *out, size_t n{% else %}{{ f.passed }} x{% endif %})
{
{%- if f.is_multi() && pass.code.after.is_empty() %}
    (void)channel;
{%- endif %}
{%- if pass.code.reads_coefficients %}
    const {{ f.coefficient_type }} *c = {{ pass.coefficients }};
{%- endif %}
{{ pass.code.before }}
{%- if f.sweeps %}
    for (size_t i = 0; i < n; i++) {
{{ pass.code.each }}
    }
{%- else %}
{{ pass.code.each }}
{%- endif %}
{{ pass.code.after }}
{%- if !pass.last_stores.is_empty() %}
    if (at == {{ pass.count - 1 }}) {
{{ pass.last_stores }}
    }
{%- endif %}
{%- if !f.sweeps %}
    return x;
{%- endif %}
}
