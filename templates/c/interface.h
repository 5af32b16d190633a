{% for line in f.about %}{% if loop.first %}/*{% else %}
 *{% endif %}{% if !line.is_empty() %} {{ line }}{% endif %}{% endfor %} */
#define {{ f.upper }}_FS {{ f.fs }}
#define {{ f.upper }}_SECTIONS {{ f.sections }}
{%- if f.is_multi() %}
#define {{ f.upper }}_CHANNELS {{ f.channels }}
{%- endif %}
{%- for setter in f.tune.setters %}
{%- if let Some(range) = setter.c_range() %}
#define {{ f.upper }}_{{ setter.upper }}_MIN {{ range[0] }} /* {{ setter.unit }} */
#define {{ f.upper }}_{{ setter.upper }}_MAX {{ range[1] }}
{%- endif %}
{%- if let Some(count) = setter.count %}
#define {{ f.upper }}_{{ setter.upper }}_COUNT {{ count }}
{%- endif %}
{%- endfor %}
{%- if !f.types.is_empty() %}

typedef enum {
{%- for kind in f.types %}
    {{ f.upper }}_TYPE_{{ kind.upper }}{% if !loop.last %},{% endif %}
{%- endfor %}
} {{ f.snake }}_type;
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

/* All zero bytes are a filter at rest. Calls on one state must not interrupt each other
{%- if f.has_presets() || f.is_tuned() %}: call
 * {% if f.is_tuned() %}the setters{% if f.has_presets() %} and {% endif %}{% endif %}{% if f.has_presets() %}`select`{% endif %} from the interrupt that filters, or with that interrupt masked{% endif %}. */
typedef struct {
{%- for field in f.members %}
    /* {{ field.about }} */
    {{ field.ty }} {{ field.name }}{% for length in field.lengths %}[{% if loop.first && field.has_channels %}{{ f.upper }}_CHANNELS{% else %}{{ length }}{% endif %}]{% endfor %};
{%- endfor %}
} {{ f.snake }}_state;

{% let state = format!("{}_state *s", f.snake) -%}
{% let output = f.c_output() -%}
{% if f.is_multi() -%}
/* Filters one sample of each channel{% if f.outputs.is_empty() %}. `in` may equal `out`{% endif %}. */
{{ linkage }}void {{ f.snake }}_process_frame({{ state }}, const {{ f.sample }} *in, {{ output }} *out);
{% else -%}
/* Filters one sample. */
{{ linkage }}{{ output }} {{ f.snake }}_process({{ state }}, {{ f.sample }} x);
{% endif -%}
/* Filters n {% if f.is_multi() %}frames{% else %}samples{% endif %}. {% if f.outputs.is_empty() %}`in` may equal `out`; they must not otherwise overlap{% else %}`in` and `out` must not overlap{% endif %}. */
{{ linkage }}void {{ f.snake }}_process_block({{ state }}, const {{ f.sample }} *in, {{ output }} *out, size_t n);
/* Puts the filter at rest{{ f.at_rest() }}.{% if f.is_float %} A NaN in the state stays until then.{% endif %} */
{{ linkage }}void {{ f.snake }}_reset({{ state }});
/* Sets the state as if x had always been the input{{ f.multi(": of every channel, or of one") }}.{{ f.if_glides(" Ends any glide.") }} */
{{ linkage }}void {{ f.snake }}_prime({{ state }}, {{ f.sample }} x);
{%- if f.is_multi() %}
{{ linkage }}void {{ f.snake }}_prime_channel({{ state }}, size_t channel, {{ f.sample }} x);
{%- endif %}
{%- if f.has_presets() %}
/* Switches coefficients and keeps the state{% if f.is_tuned() %} and the knobs{% endif %}. An unknown preset is ignored. */
{{ linkage }}void {{ f.snake }}_select({{ state }}, {{ f.snake }}_preset preset);
{%- endif %}
{%- for setter in f.tune.setters %}
{%- if loop.first || !setter.about.eq(f.tune.setters[loop.index0 - 1].about.as_str()) %}
/* {{ setter.about }} */
{%- endif %}
{{ linkage }}void {{ f.snake }}_set_{{ setter.name }}({{ state }}, {% if setter.count.is_some() %}size_t index, {% endif %}{{ setter.request }} {{ setter.unit }});
{%- endfor %}
{%- if f.self_test.is_some() %}
/* Whether this compiler and chip give the generator's bits, from overload down to quiet noise. */
{{ linkage }}bool {{ f.snake }}_self_test(void);
{%- endif %}
{%- if linkage.is_empty() %}

extern const {{ f.coefficient_type }} {{ f.c_coefficients() }};
{%- endif %}
