{%- macro tiles(f, tile, pad) -%}
{%- if f.copies %}
{{ pad }}/* A copy that nothing else can reach stays in registers. */
{{ pad }}{{ f.snake }}_state z = *s;
{%- if f.is_multi() %}{% for field in f.fields %}
{{ pad }}BQG_COPY(z.{{ field.name }}[0], s->{{ field.name }}[channel]);
{%- endfor %}{% endif %}
{{ pad }}{{ f.snake }}_run(&z, {{ f.multi("0, ") }}in, out, n, {{ tile }});
{%- for field in f.fields %}
{{ pad }}BQG_COPY(s->{{ field.name }}{{ f.multi("[channel]") }}, z.{{ field.name }}{{ f.multi("[0]") }});
{%- endfor %}
{%- else %}
{{ pad }}{{ f.snake }}_run(s, {{ f.multi("channel, ") }}in, out, n, {{ tile }});
{%- endif %}
{%- endmacro -%}

{%- if f.is_multi() && f.legs.is_none() -%}
/* Whole tiles of one channel. It is not inlined, so that the loop over channels takes none of its registers. */
BQG_NEVER_INLINE BQG_PLACED void {{ f.snake }}_run_channel({{ f.snake }}_state *BQG_RESTRICT s, size_t channel, const {{ f.sample }} *in, {{ f.sample }} *out, size_t n)
{
{%- call tiles(f, tile, "    ") %}{% endcall %}
}

{% endif -%}
{{ entry }} void {{ f.snake }}_process_block({{ f.snake }}_state *BQG_RESTRICT s, const {{ f.sample }} *in, {{ f.sample }} *out, size_t n)
{
{%- if let Some(glide) = f.glide %}
    if (BQG_UNROLLS && {{ glide.gliding }} != 0) {
        {{ f.snake }}_glide_block(s, in, out, n);
        return;
    }
{%- endif %}
    /* The few samples that do not fill a tile go first, so that no register is kept for them. */
{%- if let Some(legs) = f.legs %}
#ifdef {{ legs.guard }}
    const size_t tiled = n - n % {{ legs.tile }};
#else
    const size_t tiled = 0;
#endif
{%- else if tile == "1" %}
    const size_t tiled = BQG_UNROLLS ? n : 0;
{%- else if f.target.core().is_some() %}
    const size_t tiled = BQG_UNROLLS ? n - n % {{ f.tile[0] }} : 0;
{%- else %}
    const size_t tiled = BQG_UNROLLS ? n - n % {{ tile }} : 0;
{%- endif %}
    for (; n > tiled; n--, {% if f.is_multi() %}in += {{ f.upper }}_CHANNELS, out += {{ f.upper }}_CHANNELS{% else %}in++, out++{% endif %}) {
{%- if f.is_multi() %}
        {{ f.snake }}_process_frame(s, in, out);
{%- else %}
        *out = {{ f.snake }}_process(s, *in);
{%- endif %}
    }
{%- if let Some(legs) = f.legs %}
#ifdef {{ legs.guard }}
{%- if f.is_multi() %}
    for (size_t channel = 0; n > 0 && channel < {{ f.upper }}_CHANNELS; channel += {{ legs.channels }}) {
        {{ f.snake }}_stream(s, channel, in + channel, out + channel, n);
{%- else %}
    if (n > 0) {
        {{ f.snake }}_stream(s, in, out, n);
{%- endif %}
    }
#endif
{%- else if f.is_multi() %}
    for (size_t channel = 0; n > 0 && channel < {{ f.upper }}_CHANNELS; channel++) {
        {{ f.snake }}_run_channel(s, channel, in + channel, out + channel, n);
    }
{%- else %}
    if (n > 0) {
{%- call tiles(f, tile, "        ") %}{% endcall %}
    }
{%- endif %}
}
