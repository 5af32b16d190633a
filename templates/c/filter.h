{%- let tile = f.c_tile(f.tile) -%}
/* ---- `{{ f.snake }}` ---- */

{% for line in f.columns %}{% if loop.first %}/* {% else %}
 * {% endif %}{{ line }}{% endfor %} */
{% if !is_split %}static {% endif %}BQG_STORED const {{ f.coefficient_type }} {{ f.c_coefficients() }} = {
{{ f.coefficients }}
};
{%- if f.outputs.is_empty() %}
{%- if f.is_tiled %}
{%- for pass in f.passes %}

{% include "c/section.h" %}
{%- endfor %}

{% include "c/run.h" %}
{%- else if f.glide.is_none() %}
{%- for pass in f.passes %}

{% include "c/untiled_section.h" %}
{%- endfor %}
{%- endif %}
{%- if let Some(legs) = f.legs %}

{% include "c/legs.h" %}
{%- endif %}
{%- if let Some(glide) = f.glide %}
{%- include "c/glide.h" %}
{%- endif %}
{%- endif %}

{{ entry }} void {{ f.snake }}_reset({{ f.snake }}_state *s)
{
    for (size_t i = 0; i < sizeof *s; i++) {
        ((unsigned char *)s)[i] = 0;
    }
}
{%- if let Some((columns, rows)) = f.dc_gains %}

static BQG_STORED const {{ f.work }} {{ f.snake }}_dc_gains[{{ f.presets.len() }}][{{ columns }}] = {
{{ rows }}
};
{%- endif %}
{%- for pass in f.settles %}

/* Sets the state that a constant input leaves in a section.{% if pass.code.has_output %} Returns its output.{% endif %} */
static inline BQG_PLACED {% if pass.code.has_output %}{{ f.passed }}{% else %}void{% endif %} {{ f.snake }}_{{ pass.name }}({{ f.snake }}_state *s, {{ f.multi("size_t channel, ") }}{% if pass.count > 1 %}size_t at, {% endif %}{{ f.passed }} x)
{
{%- if pass.code.reads_coefficients %}
    const {{ f.coefficient_type }} *c = {{ pass.coefficients }};
{%- endif %}
{%- if !pass.code.before.is_empty() %}
{{ pass.code.before }}
{%- endif %}
{{ pass.code.each }}
{{ pass.code.after }}
{%- if pass.code.has_output %}
    return x;
{%- endif %}
}
{%- endfor %}

{{ entry }} void {{ f.snake }}_prime{{ f.multi("_channel") }}({{ f.snake }}_state *s, {{ f.multi("size_t channel, ") }}{{ f.sample }} x)
{
{%- if f.is_multi() || f.loops_over_sections() || f.glide.is_some() %}
    BQG_KEEP_STORES(s);
{%- endif %}
{%- if f.dc_gains.is_some() %}
    const {{ f.work }} *gains = BQG_READ({{ f.snake }}_dc_gains)[s->preset];
{%- endif %}
{%- if !f.prime.reads_input %}
    (void)x;
{%- endif %}
{{ f.prime.each }}
{%- for pass in f.settles %}
{%- if pass.count > 1 %}
    for (size_t at = 0; at < {{ pass.count }}; at++) {
        level = {{ f.snake }}_{{ pass.name }}(s, {{ f.multi("channel, ") }}at, level);
    }
{%- else %}
    {% if pass.code.has_output %}level = {% endif %}{{ f.snake }}_{{ pass.name }}(s, {{ f.multi("channel, ") }}level);
{%- endif %}
{%- endfor %}
}
{%- if f.is_multi() %}

{{ entry }} void {{ f.snake }}_prime({{ f.snake }}_state *s, {{ f.sample }} x)
{
    for (size_t channel = 0; channel < {{ f.upper }}_CHANNELS; channel++) {
        {{ f.snake }}_prime_channel(s, channel, x);
    }
}
{%- endif %}
{%- if !f.outputs.is_empty() %}

{% include "c/outputs.h" %}
{%- else if !f.is_tiled %}

{% include "c/untiled.h" %}
{%- else %}
{%- if f.is_multi() %}

{{ entry }} void {{ f.snake }}_process_frame({{ f.snake }}_state *s, const {{ f.sample }} *in, {{ f.sample }} *out)
{
{%- if let Some(glide) = f.glide %}
    if (!BQG_UNROLLS || {{ glide.gliding }} != 0) {
        {{ f.snake }}_glide_frame(s, in, out);
        return;
    }
{%- endif %}
    BQG_KEEP_STORES(s);
    for (size_t channel = 0; channel < {{ f.upper }}_CHANNELS; channel++) {
        {{ f.snake }}_run(s, channel, in + channel, out + channel, 1, 1);
    }
}
{%- else %}

{{ entry }} {{ f.sample }} {{ f.snake }}_process({{ f.snake }}_state *s, {{ f.sample }} x)
{
{%- if let Some(glide) = f.glide %}
    if (!BQG_UNROLLS || {{ glide.gliding }} != 0) {
        return {{ f.snake }}_glide_sample(s, x);
    }
{%- endif %}
{%- if f.has_short_state() %}
    BQG_CONCEAL(s);
{%- endif %}
    {{ f.snake }}_run(s, &x, &x, 1, 1);
    return x;
}
{%- endif %}

{% include "c/block.h" %}
{%- endif %}
{%- include "c/change.h" %}
{%- if let Some(test) = f.self_test %}

{% include "c/self_test.h" %}
{%- endif %}
