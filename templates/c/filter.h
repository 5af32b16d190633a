{%- let tile = format!("BQG_TILE({}, {})", f.tile[0], f.tile[1]) -%}
/* ------------------------------------------------------------------------------------------------
{%- for line in f.about %}
 *{% if !line.is_empty() %} {{ line }}{% endif %}
{%- endfor %}
 */

#define {{ f.upper }}_FS {{ f.fs }}
#define {{ f.upper }}_SECTIONS {{ f.sections }}
{%- if f.is_multi() %}
#define {{ f.upper }}_CHANNELS {{ f.channels }}
{%- endif %}
{%- if let Some(tune) = f.tune %}
{%- for setter in tune.setters %}
#define {{ f.upper }}_{{ setter.upper }}_MIN {{ setter.c_end(0) }} /* {{ setter.unit }} */
#define {{ f.upper }}_{{ setter.upper }}_MAX {{ setter.c_end(1) }}
{%- endfor %}
{%- endif %}
{%- if f.has_presets() %}

typedef enum {
{%- for preset in f.presets %}
    {{ f.upper }}_{{ preset.upper }}{% if !loop.last %},{% endif %}
{%- endfor %}
} {{ f.snake }}_preset;
{%- endif %}
{%- if !f.outputs.is_empty() %}

typedef struct {
{%- for output in f.outputs %}
    {{ f.sample }} {{ output.snake }};
{%- endfor %}
} {{ f.snake }}_outputs;
{%- endif %}

/* All zero bytes are a filter at rest. */
typedef struct {
{%- for field in f.fields %}
    /* {{ field.about }} */
    {{ field.ty }} {{ field.name }}{% if f.is_multi() %}[{{ f.upper }}_CHANNELS]{% endif %}[{{ field.length }}];
{%- endfor %}
{%- if f.has_presets() %}
    uint32_t preset;
{%- endif %}
{%- if let Some(tune) = f.tune %}
    /* The coefficients of each tuned section, once its flag in `tuned` is set. */
    {{ f.word }} words[{{ tune.sections }}][{{ f.row_length }}];
{%- if tune.factors > 0 %}
    /* What each setter leaves for the others. */
    {{ f.work }} factors[{{ tune.factors }}];
{%- endif %}
    uint32_t tuned[{{ tune.flags }}];
{%- endif %}
} {{ f.snake }}_state;

{% for line in f.columns %}{% if loop.first %}/* {% else %}
 * {% endif %}{{ line }}{% endfor %} */
static const {{ f.word }} {{ f.snake }}_coefficients{% if f.has_presets() %}[{{ f.presets.len() }}]{% endif %}[{{ f.upper }}_SECTIONS][{{ f.row_length }}] = {
{{ f.coefficients }}
};
{%- if f.outputs.is_empty() %}
{%- for pass in f.passes %}

{% include "c/section.h" %}
{%- endfor %}

{% include "c/run.h" %}
{%- endif %}

/* Puts the filter at rest{{ f.at_rest() }}. */
static inline void {{ f.snake }}_reset({{ f.snake }}_state *s)
{
    for (size_t i = 0; i < sizeof *s; i++) {
        ((unsigned char *)s)[i] = 0;
    }
}
{%- if let Some((columns, rows)) = f.dc_gains %}

static const {{ f.work }} {{ f.snake }}_dc_gains[{{ f.presets.len() }}][{{ columns }}] = {
{{ rows }}
};
{%- endif %}
{%- for pass in f.settles %}

/* What a constant input leaves in a section, with the words in use.{% if pass.code.has_output %} Gives its output.{% endif %} */
static inline {% if pass.code.has_output %}{{ f.passed }}{% else %}void{% endif %} {{ f.snake }}_{{ pass.name }}({{ f.snake }}_state *s, {{ f.multi("size_t channel, ") }}{% if pass.count > 1 %}size_t at, {% endif %}{{ f.passed }} x)
{
{%- if pass.code.reads_words %}
    const {{ f.word }} *c = {{ pass.words }};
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

/* Sets the state as if x had always been the input{{ f.multi(" of one channel") }}. */
static inline void {{ f.snake }}_prime{{ f.multi("_channel") }}({{ f.snake }}_state *s, {{ f.multi("size_t channel, ") }}{{ f.sample }} x)
{
{%- if f.dc_gains.is_some() %}
    const {{ f.work }} *gains = {{ f.snake }}_dc_gains[s->preset];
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

/* The same for every channel. */
static inline void {{ f.snake }}_prime({{ f.snake }}_state *s, {{ f.sample }} x)
{
    for (size_t channel = 0; channel < {{ f.upper }}_CHANNELS; channel++) {
        {{ f.snake }}_prime_channel(s, channel, x);
    }
}
{%- endif %}
{%- if f.outputs.is_empty() %}
{%- if f.is_multi() %}

/* Filters one sample of each channel. `in` may equal `out`. */
static inline void {{ f.snake }}_process_frame({{ f.snake }}_state *s, const {{ f.sample }} *in, {{ f.sample }} *out)
{
    for (size_t channel = 0; channel < {{ f.upper }}_CHANNELS; channel++) {
        {{ f.snake }}_run(s, channel, in + channel, out + channel, 1, 1);
    }
}
{%- else %}

static inline {{ f.sample }} {{ f.snake }}_process({{ f.snake }}_state *s, {{ f.sample }} x)
{
{%- if f.has_short_state() %}
    BQG_CONCEAL(s);
{%- endif %}
    {{ f.snake }}_run(s, &x, &x, 1, 1);
    return x;
}
{%- endif %}

{% include "c/block.h" %}
{%- else %}

{% include "c/outputs.h" %}
{%- endif %}
{%- include "c/change.h" %}
{%- if let Some(test) = f.self_test %}

{% include "c/self_test.h" %}
{%- endif %}
