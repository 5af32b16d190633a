{% for f in filters %}
{% include "c/filter.h" %}
{% endfor %}
