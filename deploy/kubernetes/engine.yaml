# One daemon for the engine gt1. For another: sed s/gt1/gt2/g engine.yaml | kubectl apply -f -
apiVersion: v1
kind: ConfigMap
metadata:
  name: afp-monitor-gt1
data:
  config.yaml: |
    sources:
      - name: gt1
        connect: tcp://gt1-daq:5555
        sample_rate_hz: 10000
        channels: [can01, can02]
    modes:
      - name: low
        band_hz: [120, 180]
    listen: 0.0.0.0:9814
    state_dir: /var/lib/afp-monitor
---
apiVersion: v1
kind: Service
metadata:
  name: afp-monitor-gt1
spec:
  clusterIP: None
  selector:
    app.kubernetes.io/name: afp-monitor
    app.kubernetes.io/instance: gt1
  ports:
    - name: http
      port: 9814
---
# A StatefulSet never runs two pods at once, which would split a PULL stream between them.
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: afp-monitor-gt1
spec:
  serviceName: afp-monitor-gt1
  replicas: 1
  selector:
    matchLabels:
      app.kubernetes.io/name: afp-monitor
      app.kubernetes.io/instance: gt1
  template:
    metadata:
      labels:
        app.kubernetes.io/name: afp-monitor
        app.kubernetes.io/instance: gt1
    spec:
      automountServiceAccountToken: false
      terminationGracePeriodSeconds: 10
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: daemon
          image: afp-monitor:1.1.0 # push the image to your registry, and name it here
          ports:
            - name: http
              containerPort: 9814
          # These work with and without TLS. An httpGet probe would have to be told which.
          readinessProbe:
            exec: {command: [python, /opt/afp-monitor/probe.py, ready]}
            periodSeconds: 5
            timeoutSeconds: 5
          livenessProbe:
            exec: {command: [python, /opt/afp-monitor/probe.py, healthy]}
            initialDelaySeconds: 10
            timeoutSeconds: 5
          resources: # for 18 cans with 4 modes; a CPU limit would delay the estimates
            requests: {cpu: 500m, memory: 256Mi}
            limits: {memory: 1Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: config, mountPath: /etc/afp-monitor, readOnly: true}
            - {name: state, mountPath: /var/lib/afp-monitor}
      volumes:
        - name: config
          configMap: {name: afp-monitor-gt1}
  volumeClaimTemplates:
    - metadata:
        name: state
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: {storage: 2Gi}
