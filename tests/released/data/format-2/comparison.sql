BEGIN TRANSACTION;
CREATE TABLE alembic_version (
	version_num VARCHAR(32) NOT NULL, 
	CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO "alembic_version" VALUES('v3.2.0.a');
CREATE TABLE studies (
	study_id INTEGER NOT NULL, 
	study_name VARCHAR(512) NOT NULL, 
	PRIMARY KEY (study_id)
);
CREATE TABLE study_directions (
	study_direction_id INTEGER NOT NULL, 
	direction VARCHAR(8) NOT NULL, 
	study_id INTEGER NOT NULL, 
	objective INTEGER NOT NULL, 
	PRIMARY KEY (study_direction_id), 
	UNIQUE (study_id, objective), 
	FOREIGN KEY(study_id) REFERENCES studies (study_id)
);
CREATE TABLE study_system_attributes (
	study_system_attribute_id INTEGER NOT NULL, 
	study_id INTEGER, 
	"key" VARCHAR(512), 
	value_json TEXT, 
	PRIMARY KEY (study_system_attribute_id), 
	UNIQUE (study_id, "key"), 
	FOREIGN KEY(study_id) REFERENCES studies (study_id)
);
CREATE TABLE study_user_attributes (
	study_user_attribute_id INTEGER NOT NULL, 
	study_id INTEGER, 
	"key" VARCHAR(512), 
	value_json TEXT, 
	PRIMARY KEY (study_user_attribute_id), 
	UNIQUE (study_id, "key"), 
	FOREIGN KEY(study_id) REFERENCES studies (study_id)
);
CREATE TABLE trial_heartbeats (
	trial_heartbeat_id INTEGER NOT NULL, 
	trial_id INTEGER NOT NULL, 
	heartbeat DATETIME NOT NULL, 
	PRIMARY KEY (trial_heartbeat_id), 
	UNIQUE (trial_id), 
	FOREIGN KEY(trial_id) REFERENCES trials (trial_id)
);
CREATE TABLE trial_intermediate_values (
	trial_intermediate_value_id INTEGER NOT NULL, 
	trial_id INTEGER NOT NULL, 
	step INTEGER NOT NULL, 
	intermediate_value FLOAT, 
	intermediate_value_type VARCHAR(7) NOT NULL, 
	PRIMARY KEY (trial_intermediate_value_id), 
	UNIQUE (trial_id, step), 
	FOREIGN KEY(trial_id) REFERENCES trials (trial_id)
);
CREATE TABLE trial_params (
	param_id INTEGER NOT NULL, 
	trial_id INTEGER, 
	param_name VARCHAR(512), 
	param_value FLOAT, 
	distribution_json TEXT, 
	PRIMARY KEY (param_id), 
	UNIQUE (trial_id, param_name), 
	FOREIGN KEY(trial_id) REFERENCES trials (trial_id)
);
CREATE TABLE trial_system_attributes (
	trial_system_attribute_id INTEGER NOT NULL, 
	trial_id INTEGER, 
	"key" VARCHAR(512), 
	value_json TEXT, 
	PRIMARY KEY (trial_system_attribute_id), 
	UNIQUE (trial_id, "key"), 
	FOREIGN KEY(trial_id) REFERENCES trials (trial_id)
);
CREATE TABLE trial_user_attributes (
	trial_user_attribute_id INTEGER NOT NULL, 
	trial_id INTEGER, 
	"key" VARCHAR(512), 
	value_json TEXT, 
	PRIMARY KEY (trial_user_attribute_id), 
	UNIQUE (trial_id, "key"), 
	FOREIGN KEY(trial_id) REFERENCES trials (trial_id)
);
CREATE TABLE trial_values (
	trial_value_id INTEGER NOT NULL, 
	trial_id INTEGER NOT NULL, 
	objective INTEGER NOT NULL, 
	value FLOAT, 
	value_type VARCHAR(7) NOT NULL, 
	PRIMARY KEY (trial_value_id), 
	UNIQUE (trial_id, objective), 
	FOREIGN KEY(trial_id) REFERENCES trials (trial_id)
);
CREATE TABLE trials (
	trial_id INTEGER NOT NULL, 
	number INTEGER, 
	study_id INTEGER, 
	state VARCHAR(8) NOT NULL, 
	datetime_start DATETIME, 
	datetime_complete DATETIME, 
	PRIMARY KEY (trial_id), 
	FOREIGN KEY(study_id) REFERENCES studies (study_id)
);
CREATE TABLE tuner_compare_answers (
	entry VARCHAR(32) NOT NULL, 
	run INTEGER NOT NULL, 
	x BLOB NOT NULL, 
	seconds DOUBLE NOT NULL, 
	evaluations INTEGER NOT NULL, 
	PRIMARY KEY (entry, run)
);
INSERT INTO "tuner_compare_answers" VALUES('c1be44fd8b4952a156f36c0382a047ea',0,X'7EA41FC583720F40000000000000F83F0000000000408F40',5.4973063499994623271e-01,40);
INSERT INTO "tuner_compare_answers" VALUES('c1be44fd8b4952a156f36c0382a047ea',1,X'8FAE3D2D667D0B40000000000000F83F0000000000408F40',2.86722931999975116923e-01,40);
CREATE TABLE tuner_compare_entries (
	entry VARCHAR(32) NOT NULL, 
	format INTEGER NOT NULL, 
	identity_json TEXT NOT NULL, 
	PRIMARY KEY (entry)
);
INSERT INTO "tuner_compare_entries" VALUES('c1be44fd8b4952a156f36c0382a047ea',2,'{"budget": 40, "dimension": 3, "heuristic": "rtr", "heuristic_code": null, "parameters": {"certainty": 0.16232717964825616, "first_radius": 0.15837715166843438, "growth": 1.5787279430726502, "memory": 12.745409739472647, "patience": 0.7194450278053501, "restarts": 12, "scouts": 1.5904452929525699, "spacing": 0.14130850065302694, "tolerated_doubt": 0.05519564068605539}, "problem": {"catalogues": ["", "E6", ""], "code": "079a5b636ac98a8e", "conditions": [["load", 900.0, 1100.0]], "limits": {"stress": [null, 250.0]}, "log": [false, false, false], "lower": [1.0, 1.0, 1000.0], "minimize": "mass", "name": "strut", "objective": "strut.py:strut", "on_error": "raise", "radius": [0.2, 0.4, 2.0], "shape": "box", "start": [5.0, null, null], "stay_inside": false, "tolerances": [[0.1, 0.0, 0.2, 0.0], [0.0, 0.1, 0.0, 0.1], [2.0, 0.0, 2.0, 0.0]], "upper": [9.0, 4.0, 1000.0], "variables": ["width", "wall", "length"]}, "seed": 0}');
CREATE TABLE tuner_compare_scores (
	entry VARCHAR(32) NOT NULL, 
	run INTEGER NOT NULL, 
	method VARCHAR(16) NOT NULL, 
	evaluations INTEGER NOT NULL, 
	x_digest VARCHAR(16) NOT NULL, 
	value DOUBLE NOT NULL, 
	PRIMARY KEY (entry, run, method, evaluations, x_digest)
);
INSERT INTO "tuner_compare_scores" VALUES('c1be44fd8b4952a156f36c0382a047ea',0,'sample',40,'3c9b5a08a200027c',6.47186659861102634751e+03);
INSERT INTO "tuner_compare_scores" VALUES('c1be44fd8b4952a156f36c0382a047ea',0,'search',40,'3c9b5a08a200027c',6.82964242066244696599e+03);
INSERT INTO "tuner_compare_scores" VALUES('c1be44fd8b4952a156f36c0382a047ea',1,'sample',40,'fa0956ff84b1f85e',5.66631091682926944482e+03);
INSERT INTO "tuner_compare_scores" VALUES('c1be44fd8b4952a156f36c0382a047ea',1,'search',40,'fa0956ff84b1f85e',6.01177912989656670125e+03);
CREATE TABLE version_info (
	version_info_id INTEGER NOT NULL, 
	schema_version INTEGER, 
	library_version VARCHAR(256), 
	PRIMARY KEY (version_info_id), 
	CHECK (version_info_id=1)
);
INSERT INTO "version_info" VALUES(1,12,'5.1.0');
CREATE UNIQUE INDEX ix_studies_study_name ON studies (study_name);
CREATE INDEX ix_trials_study_id ON trials (study_id);
COMMIT;
