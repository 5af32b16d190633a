/* Filters n {% if f.is_multi() %}frames{% else %}samples{% endif %}. `in` may equal `out`; they must not otherwise overlap. */
static inline void {{ f.snake }}_process_block({{ f.snake }}_state *BQG_RESTRICT s, const {{ f.sample }} *in, {{ f.sample }} *out, size_t n)
{
    const size_t tile = {{ tile }};
    const size_t tiled = BQG_UNROLLS ? n - n % tile : 0;
{%- if f.is_multi() %}
    for (size_t channel = 0; tiled > 0 && channel < {{ f.upper }}_CHANNELS; channel++) {
{%- else %}
    if (tiled > 0) {
{%- endif %}
{%- if f.copies %}
        /* A copy that nothing else can reach stays in registers. */
        {{ f.snake }}_state z = *s;
{%- for field in f.fields %}
        BQG_COPY(z.{{ field.name }}{{ f.multi("[0]") }}, s->{{ field.name }}{{ f.multi("[channel]") }});
{%- endfor %}
        {{ f.snake }}_run(&z, {% if f.is_multi() %}0, in + channel, out + channel{% else %}in, out{% endif %}, tiled, tile);
{%- for field in f.fields %}
        BQG_COPY(s->{{ field.name }}{{ f.multi("[channel]") }}, z.{{ field.name }}{{ f.multi("[0]") }});
{%- endfor %}
{%- else %}
        {{ f.snake }}_run(s, {% if f.is_multi() %}channel, in + channel, out + channel{% else %}in, out{% endif %}, tiled, tile);
{%- endif %}
    }
    for (size_t i = tiled; i < n; i++) {
{%- if f.is_multi() %}
        {{ f.snake }}_process_frame(s, in + i{{ f.stride }}, out + i{{ f.stride }});
{%- else %}
        out[i] = {{ f.snake }}_process(s, in[i]);
{%- endif %}
    }
}
