# For instructors: see book/appendices/instructors.md.

SOURCES ?= book/assignments/source
SUBMISSIONS ?= submissions
TIMEOUT ?= 120

.PHONY: assignments grade

assignments: $(VENV)/.instructor
	$(BIN)/python -m teaching.release --sources "$(SOURCES)"

grade: $(VENV)/.instructor
	$(BIN)/python -m teaching.grade "$(SUBMISSIONS)" --sources "$(SOURCES)" \
		--timeout "$(TIMEOUT)" $(if $(GRADES),--to "$(GRADES)")
