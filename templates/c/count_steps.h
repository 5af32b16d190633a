{%- if let Some((left, stores)) = function.left %}
{%- if f.is_multi() %}
    /* Every channel takes the same steps. */
    if (channel == {{ f.upper }}_CHANNELS - 1) {
{{ stores }}
        {{ left }} -= {{ taken }};
    }
{%- else %}
    {{ left }} -= {{ taken }};
{%- endif %}
{%- endif %}
