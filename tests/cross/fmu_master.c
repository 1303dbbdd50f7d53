/* Flies an FMU's binary inverted, through a serialized state, with the standard's own types.
 * Usage: fmu_master BINARY TOKEN NZ_REFERENCE OUTPUT_REFERENCE. FMI is defined as 2 or 3.
 */
#include <stdio.h>
#include <stdlib.h>

#ifdef _WIN32
#include <windows.h>
#define OPEN(path) (void *)LoadLibraryA(path)
#define FIND(name) (void *)GetProcAddress((HMODULE)binary, name)
#else
#include <dlfcn.h>
#define OPEN(path) dlopen(path, RTLD_NOW)
#define FIND(name) dlsym(binary, name)
#endif

#define CALL(name) ((name##TYPE *)FIND(#name))
#define OK(name, ...) if (CALL(name)(fmu, __VA_ARGS__)) return fprintf(stderr, #name "\n")

#if FMI == 2
#include "fmi2FunctionTypes.h"
#else
#include "fmi3FunctionTypes.h"
#endif

int main(int count, char **words) {
    void *binary = count == 5 ? OPEN(words[1]) : NULL, *state = NULL, *again = NULL;
    if (!binary) return 2;
    unsigned nz = (unsigned)atoi(words[3]), output = (unsigned)atoi(words[4]);
    double inverted = -1.0, value = 0.0;
    size_t size = 0;
#if FMI == 2
    fmi2CallbackFunctions callbacks = {0};
    void *fmu = CALL(fmi2Instantiate)("twin", fmi2CoSimulation, words[2], "", &callbacks, 0, 0);
    OK(fmi2SetupExperiment, 0, 0.0, 0.0, 0, 0.0);
    if (CALL(fmi2EnterInitializationMode)(fmu) || CALL(fmi2ExitInitializationMode)(fmu)) return 1;
    OK(fmi2SetReal, &nz, 1, &inverted);
    OK(fmi2DoStep, 0.0, 4.0, 1);
    OK(fmi2GetFMUstate, &state);
    OK(fmi2SerializedFMUstateSize, state, &size);
    char *saved = malloc(size);
    OK(fmi2SerializeFMUstate, state, saved, size);
    if (CALL(fmi2Reset)(fmu)) return 1;
    OK(fmi2DeSerializeFMUstate, saved, size, &again);
    OK(fmi2SetFMUstate, again);
    OK(fmi2DoStep, 4.0, 6.0, 1);
    OK(fmi2GetReal, &output, 1, &value);
    OK(fmi2FreeFMUstate, &state);
    OK(fmi2FreeFMUstate, &again);
    CALL(fmi2FreeInstance)(fmu);
#else
    fmi3Boolean flag;
    void *fmu = CALL(fmi3InstantiateCoSimulation)("twin", words[2], "", 0, 0, 0, 0, NULL, 0, NULL,
                                                  NULL, NULL);
    OK(fmi3EnterInitializationMode, 0, 0.0, 0.0, 0, 0.0);
    if (CALL(fmi3ExitInitializationMode)(fmu)) return 1;
    OK(fmi3SetFloat64, &nz, 1, &inverted, 1);
    OK(fmi3DoStep, 0.0, 4.0, 1, &flag, &flag, &flag, &value);
    OK(fmi3GetFMUState, &state);
    OK(fmi3SerializedFMUStateSize, state, &size);
    fmi3Byte *saved = malloc(size);
    OK(fmi3SerializeFMUState, state, saved, size);
    if (CALL(fmi3Reset)(fmu)) return 1;
    OK(fmi3DeserializeFMUState, saved, size, &again);
    OK(fmi3SetFMUState, again);
    OK(fmi3DoStep, 4.0, 6.0, 1, &flag, &flag, &flag, &value);
    OK(fmi3GetFloat64, &output, 1, &value, 1);
    OK(fmi3FreeFMUState, &state);
    OK(fmi3FreeFMUState, &again);
    CALL(fmi3FreeInstance)(fmu);
#endif
    free(saved);
    printf("%.17g\n", value);
    return 0;
}
