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
INSERT INTO "studies" VALUES(1,'rpso-2d');
CREATE TABLE study_directions (
	study_direction_id INTEGER NOT NULL, 
	direction VARCHAR(8) NOT NULL, 
	study_id INTEGER NOT NULL, 
	objective INTEGER NOT NULL, 
	PRIMARY KEY (study_direction_id), 
	UNIQUE (study_id, objective), 
	FOREIGN KEY(study_id) REFERENCES studies (study_id)
);
INSERT INTO "study_directions" VALUES(1,'MINIMIZE',1,0);
CREATE TABLE study_system_attributes (
	study_system_attribute_id INTEGER NOT NULL, 
	study_id INTEGER, 
	"key" VARCHAR(512), 
	value_json TEXT, 
	PRIMARY KEY (study_system_attribute_id), 
	UNIQUE (study_id, "key"), 
	FOREIGN KEY(study_id) REFERENCES studies (study_id)
);
INSERT INTO "study_system_attributes" VALUES(1,1,'study:metric_names','["score"]');
INSERT INTO "study_system_attributes" VALUES(2,1,'dashboard:note_ver','2');
INSERT INTO "study_system_attributes" VALUES(3,1,'dashboard:note_str:0','"## rpso in 2 dimensions\n\n**The exported set is trial 0.** It won when trials 0, 2, 4 ran again on fresh seeds, so it need not be the trial with the best score. The best trial is 2. Tuning brought nothing measurable: over the tuning problems, the winner and the shipped parameters differ by no more than chance.\n\nA trial is one parameter set, run 1 times with 100 evaluations on each of sphere. The attribute `result:<problem>` is the mean worst case at the answers of those runs, and `mean_rank` is the set''s rank within its `generation`, averaged over the problems.\n\nThe objective value is a **score**: the mean over the problems of asinh((result \u2212 centre) / spread), where centre and spread are the median and the interquartile range of generation 0. Lower is better, and 0 is a typical random set.\n\n`tuner tune` updates what this note says of the winner, and keeps what you add."');
CREATE TABLE study_user_attributes (
	study_user_attribute_id INTEGER NOT NULL, 
	study_id INTEGER, 
	"key" VARCHAR(512), 
	value_json TEXT, 
	PRIMARY KEY (study_user_attribute_id), 
	UNIQUE (study_id, "key"), 
	FOREIGN KEY(study_id) REFERENCES studies (study_id)
);
INSERT INTO "study_user_attributes" VALUES(1,1,'tuner:plan','{"format": 3, "versions": {"robust-tuner": "0.1.0", "numba": "0.68.1", "numpy": "2.4.6", "optuna": "5.1.0"}, "task": {"heuristic": "rpso", "dimension": 2, "problems": ["sphere"], "budget": 100, "seed": 0, "score_method": "sample", "score_evaluations": 5000, "sampler": "ga", "population": 3, "generations": 2, "runs": 1, "space": {"inner_samples": {"low": 2, "high": 1000, "log": true}, "particles": {"low": 2, "high": 200, "log": true}, "inertia": {"low": 0.0, "high": 1.0, "log": false}, "cognitive": {"low": 0.0, "high": 4.0, "log": false}, "social": {"low": 0.0, "high": 4.0, "log": false}}, "problem_files": {}, "heuristic_code": null, "effort": 20, "from_scratch": true, "planned": [], "conditions": {}}}');
INSERT INTO "study_user_attributes" VALUES(2,1,'tuner:export_is_best_trial','false');
INSERT INTO "study_user_attributes" VALUES(3,1,'tuner:result','{"generations": 2, "finalists": [4, 2, 0], "trial": 0, "parameters": {"inner_samples": 3, "particles": 15, "inertia": 0.7730480064511955, "cognitive": 2.946670886937601, "social": 1.3649736237920842}, "shipped": {"inner_samples": 2, "particles": 19, "inertia": 0.4648067541590104, "cognitive": 2.637608914170693, "social": 2.6894471284390664}, "validation": {"runs": 6, "verdict": "unclear", "problems": {"sphere": {"held_out": false, "tuned": {"mean": 2.2769206078733117, "margin": 0.5846645869574951}, "shipped": {"mean": 3.2923087838937373, "margin": 1.7310325257327732}, "verdict": "unclear"}, "rastrigin": {"held_out": true, "tuned": {"mean": 41.38804114760216, "margin": 2.8734187787855308}, "shipped": {"mean": 42.10192549746447, "margin": 4.591536324583402}, "verdict": "unclear"}, "multipeak-f1": {"held_out": true, "tuned": {"mean": -0.13721856210758693, "margin": 0.1892354820630044}, "shipped": {"mean": -0.06708534484905057, "margin": 0.043342212344983665}, "verdict": "unclear"}, "multipeak-f2": {"held_out": true, "tuned": {"mean": -0.01219680649364177, "margin": 0.5912649359023524}, "shipped": {"mean": 0.4137908337812006, "margin": 0.5900163234181717}, "verdict": "unclear"}, "branke": {"held_out": true, "tuned": {"mean": 0.7547749574954108, "margin": 0.20900874079923296}, "shipped": {"mean": 0.6536226269391016, "margin": 0.13490238895704368}, "verdict": "unclear"}, "pickelhaube": {"held_out": true, "tuned": {"mean": 0.6866905038434331, "margin": 0.16189498340582906}, "shipped": {"mean": 0.5523868468387455, "margin": 0.14726120983241775}, "verdict": "unclear"}, "heaviside-sphere": {"held_out": true, "tuned": {"mean": 0.7767772655026389, "margin": 0.5455765773734036}, "shipped": {"mean": 0.5759021354448219, "margin": 0.533440665391781}, "verdict": "unclear"}, "sawtooth": {"held_out": true, "tuned": {"mean": 0.8278735725124898, "margin": 0.16042436316782674}, "shipped": {"mean": 0.7936195090503325, "margin": 0.129528105625516}, "verdict": "unclear"}, "ackley": {"held_out": true, "tuned": {"mean": 12.994926773276108, "margin": 2.3686724183023173}, "shipped": {"mean": 13.949900031643844, "margin": 2.6652104452627188}, "verdict": "unclear"}, "rosenbrock": {"held_out": true, "tuned": {"mean": 39.327660191118035, "margin": 40.79441466476941}, "shipped": {"mean": 21.80914889942998, "margin": 7.496511728333491}, "verdict": "unclear"}, "polynomial": {"held_out": true, "tuned": {"mean": 20.678375205689083, "margin": 13.455489330588335}, "shipped": {"mean": 25.88999959074882, "margin": 13.767250795335265}, "verdict": "unclear"}}}, "caveats": [], "best_trial": 2}');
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
INSERT INTO "trial_params" VALUES(1,1,'inner_samples',3.0,'{"name": "IntDistribution", "attributes": {"log": true, "step": 1, "low": 2, "high": 1000}}');
INSERT INTO "trial_params" VALUES(2,1,'particles',15.0,'{"name": "IntDistribution", "attributes": {"log": true, "step": 1, "low": 2, "high": 200}}');
INSERT INTO "trial_params" VALUES(3,1,'inertia',7.73048006451195535149e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.0, "high": 1.0, "log": false}}');
INSERT INTO "trial_params" VALUES(4,1,'cognitive',2.94667088693760081952e+00,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.0, "high": 4.0, "log": false}}');
INSERT INTO "trial_params" VALUES(5,1,'social',1.3649736237920842008e+00,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.0, "high": 4.0, "log": false}}');
INSERT INTO "trial_params" VALUES(6,2,'inner_samples',3.0,'{"name": "IntDistribution", "attributes": {"log": true, "step": 1, "low": 2, "high": 1000}}');
INSERT INTO "trial_params" VALUES(7,2,'particles',199.0,'{"name": "IntDistribution", "attributes": {"log": true, "step": 1, "low": 2, "high": 200}}');
INSERT INTO "trial_params" VALUES(8,2,'inertia',1.4907617751955704044e-02,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.0, "high": 1.0, "log": false}}');
INSERT INTO "trial_params" VALUES(9,2,'cognitive',3.739877771431366682e+00,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.0, "high": 4.0, "log": false}}');
INSERT INTO "trial_params" VALUES(10,2,'social',3.32479521807713673808e+00,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.0, "high": 4.0, "log": false}}');
INSERT INTO "trial_params" VALUES(11,3,'inner_samples',4.0,'{"name": "IntDistribution", "attributes": {"log": true, "step": 1, "low": 2, "high": 1000}}');
INSERT INTO "trial_params" VALUES(12,3,'particles',3.0,'{"name": "IntDistribution", "attributes": {"log": true, "step": 1, "low": 2, "high": 200}}');
INSERT INTO "trial_params" VALUES(13,3,'inertia',3.15572084644663464203e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.0, "high": 1.0, "log": false}}');
INSERT INTO "trial_params" VALUES(14,3,'cognitive',1.66343384694204976526e+00,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.0, "high": 4.0, "log": false}}');
INSERT INTO "trial_params" VALUES(15,3,'social',1.48979366756292463946e+00,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.0, "high": 4.0, "log": false}}');
INSERT INTO "trial_params" VALUES(16,4,'inner_samples',4.0,'{"name": "IntDistribution", "attributes": {"log": true, "step": 1, "low": 2, "high": 1000}}');
INSERT INTO "trial_params" VALUES(17,4,'particles',3.0,'{"name": "IntDistribution", "attributes": {"log": true, "step": 1, "low": 2, "high": 200}}');
INSERT INTO "trial_params" VALUES(18,4,'inertia',3.15572084644663464203e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.0, "high": 1.0, "log": false}}');
INSERT INTO "trial_params" VALUES(19,4,'cognitive',1.66343384694204976526e+00,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.0, "high": 4.0, "log": false}}');
INSERT INTO "trial_params" VALUES(20,4,'social',1.48979366756292463946e+00,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.0, "high": 4.0, "log": false}}');
INSERT INTO "trial_params" VALUES(21,5,'inner_samples',2.0,'{"name": "IntDistribution", "attributes": {"log": true, "step": 1, "low": 2, "high": 1000}}');
INSERT INTO "trial_params" VALUES(22,5,'particles',13.0,'{"name": "IntDistribution", "attributes": {"log": true, "step": 1, "low": 2, "high": 200}}');
INSERT INTO "trial_params" VALUES(23,5,'inertia',8.1960963724750190984e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.0, "high": 1.0, "log": false}}');
INSERT INTO "trial_params" VALUES(24,5,'cognitive',2.44912899581718601638e+00,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.0, "high": 4.0, "log": false}}');
INSERT INTO "trial_params" VALUES(25,5,'social',1.44317800933018691722e+00,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.0, "high": 4.0, "log": false}}');
INSERT INTO "trial_params" VALUES(26,6,'inner_samples',4.0,'{"name": "IntDistribution", "attributes": {"log": true, "step": 1, "low": 2, "high": 1000}}');
INSERT INTO "trial_params" VALUES(27,6,'particles',3.0,'{"name": "IntDistribution", "attributes": {"log": true, "step": 1, "low": 2, "high": 200}}');
INSERT INTO "trial_params" VALUES(28,6,'inertia',3.15572084644663464203e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.0, "high": 1.0, "log": false}}');
INSERT INTO "trial_params" VALUES(29,6,'cognitive',1.66343384694204976526e+00,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.0, "high": 4.0, "log": false}}');
INSERT INTO "trial_params" VALUES(30,6,'social',2.00215762102526184662e+00,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.0, "high": 4.0, "log": false}}');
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
INSERT INTO "trial_user_attributes" VALUES(1,1,'generation','0');
INSERT INTO "trial_user_attributes" VALUES(2,1,'mean_rank','2.0');
INSERT INTO "trial_user_attributes" VALUES(3,1,'result:sphere','2.0032958401322896');
INSERT INTO "trial_user_attributes" VALUES(4,2,'generation','0');
INSERT INTO "trial_user_attributes" VALUES(5,2,'mean_rank','3.0');
INSERT INTO "trial_user_attributes" VALUES(6,2,'result:sphere','4.438728753520139');
INSERT INTO "trial_user_attributes" VALUES(7,3,'generation','0');
INSERT INTO "trial_user_attributes" VALUES(8,3,'mean_rank','1.0');
INSERT INTO "trial_user_attributes" VALUES(9,3,'result:sphere','1.9934490459505012');
INSERT INTO "trial_user_attributes" VALUES(10,4,'generation','1');
INSERT INTO "trial_user_attributes" VALUES(11,4,'mean_rank','3.0');
INSERT INTO "trial_user_attributes" VALUES(12,4,'result:sphere','5.191355755335645');
INSERT INTO "trial_user_attributes" VALUES(13,5,'generation','1');
INSERT INTO "trial_user_attributes" VALUES(14,5,'mean_rank','1.0');
INSERT INTO "trial_user_attributes" VALUES(15,5,'result:sphere','3.2406758239115137');
INSERT INTO "trial_user_attributes" VALUES(16,6,'generation','1');
INSERT INTO "trial_user_attributes" VALUES(17,6,'mean_rank','2.0');
INSERT INTO "trial_user_attributes" VALUES(18,6,'result:sphere','5.1904187549523675');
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
INSERT INTO "trial_values" VALUES(1,1,0,0.0,'FINITE');
INSERT INTO "trial_values" VALUES(2,2,0,1.44002793149349495038e+00,'FINITE');
INSERT INTO "trial_values" VALUES(3,3,0,-8.05362896254805532558e-03,'FINITE');
INSERT INTO "trial_values" VALUES(4,4,0,1.68643986964460901312e+00,'FINITE');
INSERT INTO "trial_values" VALUES(5,5,0,8.89872814999202565999e-01,'FINITE');
INSERT INTO "trial_values" VALUES(6,6,0,1.68616541366892169762e+00,'FINITE');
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
INSERT INTO "trials" VALUES(1,0,1,'COMPLETE','2026-12-24 17:34:45.919507','2026-12-24 17:34:56.790289');
INSERT INTO "trials" VALUES(2,1,1,'COMPLETE','2026-12-24 17:34:45.919507','2026-12-24 17:34:56.790406');
INSERT INTO "trials" VALUES(3,2,1,'COMPLETE','2026-12-24 17:34:45.919507','2026-12-24 17:34:56.790472');
INSERT INTO "trials" VALUES(4,3,1,'COMPLETE','2026-12-24 17:34:56.790537','2026-12-24 17:34:57.054206');
INSERT INTO "trials" VALUES(5,4,1,'COMPLETE','2026-12-24 17:34:56.790537','2026-12-24 17:34:57.054302');
INSERT INTO "trials" VALUES(6,5,1,'COMPLETE','2026-12-24 17:34:56.790537','2026-12-24 17:34:57.054359');
CREATE TABLE tuner_outcomes (
	row_id INTEGER NOT NULL, 
	study_id INTEGER NOT NULL, 
	generations_done INTEGER NOT NULL, 
	kind VARCHAR(16) NOT NULL, 
	runs INTEGER NOT NULL, 
	digest VARCHAR(64) NOT NULL, 
	values_json TEXT NOT NULL, 
	PRIMARY KEY (row_id)
);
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
