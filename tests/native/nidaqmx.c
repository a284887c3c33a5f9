/* Stands in for NI's library, so that their real Python package can run.
 * ai0 and ai1 are 1 V at 40 deg and ai2 is a tach, at 1500 rpm. FAULT picks what goes wrong. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static int count, inputs[16], running;
static long scan;
static double rate;

static int fault(const char *name) { return getenv("FAULT") && !strcmp(getenv("FAULT"), name); }
static int text(const char *value, char *buffer, unsigned size) {
  if (!size) return strlen(value) + 1;
  return strncpy(buffer, value, size), 0;
}
static int add(const char *name) {
  if (strncmp(name, "cDAQ1Mod1/ai", 12)) return -200220;
  return inputs[count++] = atoi(name + 12), 0;
}

int DAQmxSetRuntimeEnvironment() { return 0; }
int DAQmxGetSystemInfoAttribute(int attribute, void *value, unsigned size) {
  return attribute == 0x193B ? text("cDAQ1Mod1", value, size) : (*(unsigned *)value = 24, 0);
}
int DAQmxGetDeviceAttribute(const char *name, int attribute, char *value, unsigned size) {
  return text("NI 9234", value, size);
}
int DAQmxGetExtendedErrorInfo(char *buffer, unsigned size) { return text("Stand-in.\nMore.", buffer, size); }
int DAQmxCreateTask(const char *name, void **task) { return *task = &count, 0; }
int DAQmxGetTaskAttribute(void *task, int attribute, char *value, unsigned size) {
  return text(attribute == 0x1273 ? "a, b, c" : "task", value, size);
}
int DAQmxCreateAIVoltageChan(void *task, const char *name) { return add(name); }
int DAQmxCreateAIAccelChan(void *task, const char *name, const char *alias, int terminals, double low, double high,
                           int units, double sensitivity, int per, int source, double current) {
  fprintf(stderr, "IEPE %s %g mV/g %g A\n", name, sensitivity, current);
  return add(name);
}
/* Whatever range is asked for, a 9234 has only +-5 V. */
int DAQmxGetChanAttribute(void *task, const char *name, int attribute, double *value) {
  if (attribute != 0x17DD && attribute != 0x17DE) return -200452;
  return *value = attribute == 0x17DD ? 5 : -5, 0;
}
int DAQmxCfgSampClkTiming(void *task, const char *source, double wanted, int edge, int mode) {
  return rate = 51200 / floor(51200 / wanted), mode == 10123 ? 0 : -200077;
}
int DAQmxGetTimingAttribute(void *task, int attribute, double *value) {
  if (attribute == 0x1344) return *value = rate, 0;
  return *value = 5000, fault("multiplexed") ? 0 : -200452;
}
int DAQmxStartTask(void *task) { return scan = 0, running = 1, 0; }
int DAQmxStopTask(void *task) { return running = 0; }
int DAQmxClearTask(void *task) { return fprintf(stderr, "closed, streaming %d\n", running), 0; }
int DAQmxReadAnalogF64(void *task, int wanted, double timeout, int by_scan, double *data, unsigned size, int *got) {
  *got = 0;
  usleep(1e6 * wanted / rate);
  if (!running || by_scan || size < wanted * count) return -200229;
  if (scan > rate && fault("full")) return -200279;
  if (scan > rate && fault("silent")) return -200284;
  for (int k = 0; k < count; k++)
    for (int row = 0; row < wanted; row++) {
      const double angle = 1 + 2 * M_PI * 25 * ((scan + row) / rate + fault("multiplexed") * k / 5000.0);
      *data++ = inputs[k] == 2 ? fmax(0, fmin(5, 2.5 + 25 * sin(angle))) : cos(angle - M_PI * 40 / 180);
    }
  return scan += *got = wanted, 0;
}
