# From the repository's root: docker build -f deploy/docker/Dockerfile -t afp-monitor:1.1.0 .
FROM python:3.13-slim AS build
WORKDIR /src
COPY pyproject.toml README.md LICENSE ./
COPY monitor monitor
# The deployment files stay out of the image, since they may hold your own secrets by now.
RUN sed -i '/^"deploy\//d' pyproject.toml
RUN python -m venv /opt/afp-monitor && /opt/afp-monitor/bin/pip install --no-cache-dir '.[modbus,notify]'

FROM python:3.13-slim
COPY --from=build /opt/afp-monitor /opt/afp-monitor
COPY deploy/docker/probe.py /opt/afp-monitor/probe.py
RUN useradd --uid 10001 --user-group --no-create-home afp-monitor \
    && install -d -o afp-monitor -g afp-monitor /var/lib/afp-monitor
ENV PATH=/opt/afp-monitor/bin:$PATH
USER 10001:10001
VOLUME /var/lib/afp-monitor
EXPOSE 9814
ENTRYPOINT ["afp-monitor"]
CMD ["run", "/etc/afp-monitor/config.yaml"]
